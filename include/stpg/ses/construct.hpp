// The first release's functions that make an ADG. Include <stpg/ses.hpp>, not this.
//
// They keep that release's model of a delay, so that they give its costs. docs/migration.md says where it is unsafe.
#ifndef STPG_SES_CONSTRUCT_HPP
#define STPG_SES_CONSTRUCT_HPP

#include <map>
#include <random>

#include "adg.hpp"

namespace stpg {
namespace ses {

struct Visit {
    int time, agent, state;

    bool operator<(const Visit& other) const { return time < other.time; }
};

// The visits to each location, first to last. A repeat is no visit.
inline std::map<Location, std::vector<Visit>> visits_by_location(const Paths& paths) {
    std::map<Location, std::vector<Visit>> visits;
    for (int agent = 0; agent < static_cast<int>(paths.size()); ++agent) {
        for (int state = 0; state < static_cast<int>(paths[agent].size()); ++state) {
            const std::pair<Location, int>& step = paths[agent][state];
            if (step.second >= 0) visits[step.first].push_back({step.second, agent, state});
        }
    }
    for (auto& location : visits) std::sort(location.second.begin(), location.second.end());
    return visits;
}

// An ADG that has only the edges along the paths.
inline ADG without_order(const Paths& paths) {
    std::vector<int> ends;
    int vertices = 0;
    for (const Path& path : paths) ends.push_back(vertices += static_cast<int>(path.size()));
    Graph graph = new_graph(vertices);
    for (int v = 0; v < vertices; ++v) {
        if (compute_agent_state(ends, v).second > 0) set_type1_edge(graph, v - 1, v);
    }
    return ADG(graph, paths, ends);
}

// The ADG of a plan whose agents have reached these states. An edge is fixed if its leader starts on the location or
// has left it, or if its follower ends there.
inline ADG in_planned_order(const Paths& paths, const std::vector<int>& states) {
    ADG adg = without_order(paths);
    for (const auto& location : visits_by_location(paths)) {
        const std::vector<Visit>& visits = location.second;
        for (auto leader = visits.begin(); leader != visits.end(); ++leader) {
            for (auto follower = leader + 1; follower != visits.end(); ++follower) {
                if (leader->agent == follower->agent) continue;
                const bool is_fixed = leader->state == 0 || leader->state < states[leader->agent] ||
                                      follower->state + 1 == get_stateCnt(adg, follower->agent);
                Edges& edges = is_fixed ? fixed(std::get<0>(adg)) : switchable(std::get<0>(adg));
                edges.insert(vertex(adg, leader->agent, leader->state + 1),
                             vertex(adg, follower->agent, follower->state));
            }
        }
    }
    return adg;
}

}  // namespace ses
}  // namespace stpg

// Reads a plan. Throws if it is garbled, or if its agents collide.
inline ADG construct_ADG(const char* file_name) {
    const Paths paths = stpg::original::read_paths(file_name);
    stpg::original::Handle checked;
    stpg::original::create_graph(paths, checked);
    return stpg::ses::in_planned_order(paths, std::vector<int>(paths.size()));
}

// A new ADG in the plan's order, in which each agent whose flag is not 0 repeats its state for a random number of steps
// from shortest to longest. It writes a line with each agent's delay to setup, and counts the switchable edges.
inline ADG construct_delayed_ADG(const ADG& adg, int shortest, int longest, const std::vector<int>& is_delayed,
                                 const std::vector<int>& states, int* switchable_edges, std::ostream& setup) {
    stpg::original::require(0 <= shortest && shortest <= longest, "the shortest delay must be from 0 to the longest");
    stpg::original::require(switchable_edges != nullptr, "the pointer for the count of switchable edges is null");
    std::random_device seed;
    std::mt19937 random(seed());
    std::uniform_int_distribution<int> lengths(shortest, longest);
    std::vector<int> delays;
    for (const int flag : is_delayed) delays.push_back(flag == 0 ? 0 : lengths(random));

    ADG delayed = stpg::ses::in_planned_order(stpg::original::with_repeats(std::get<1>(adg), states, delays), states);
    for (const int delay : delays) setup << delay << '\n';
    *switchable_edges = 0;
    for (int v = 0; v < get_totalStateCnt(delayed); ++v) {
        *switchable_edges += static_cast<int>(get_switchable_outNeib(std::get<0>(delayed), v).size());
    }
    return delayed;
}

#endif

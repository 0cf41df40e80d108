// The plan, as both releases of the original hold it. Include <stpg/original.hpp> or <stpg/ses.hpp>, not this.
#ifndef STPG_ORIGINAL_PATHS_HPP
#define STPG_ORIGINAL_PATHS_HPP

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

#include "calls.hpp"

// A row and a column.
using Location = std::pair<int, int>;
// The states of an agent: each location with the timestep at which it gets there. Waits are merged. A delay can be
// written as repeats: states that have the location before them again, and the timestep -1.
using Path = std::vector<std::pair<Location, int>>;
using Paths = std::vector<Path>;

namespace stpg {
namespace original {

inline void require_state(const Paths& paths, int agent, int state) {
    const auto is_index = [](int index, size_t size) { return index >= 0 && static_cast<size_t>(index) < size; };
    if (is_index(agent, paths.size()) && is_index(state, paths[agent].size())) return;
    throw std::runtime_error("agent " + std::to_string(agent) + " has no state " + std::to_string(state));
}

inline void require_states(const Paths& paths, const std::vector<int>& states) {
    require_one_per_agent(states.size(), "states", paths.size());
    for (size_t agent = 0; agent < paths.size(); ++agent) require_state(paths, static_cast<int>(agent), states[agent]);
}

inline void require_delay(int agent, double steps) {
    if (steps >= 0 && steps <= 1e8) return;
    throw std::runtime_error("the delay of agent " + std::to_string(agent) + " is not from 0 to 1e8");
}

inline bool is_repeat(const Path& path, int state) {
    return state > 0 && static_cast<size_t>(state) < path.size() && path[state].second < 0 &&
           path[state].first == path[state - 1].first;
}

// The state in which the agent entered the location of this one.
inline int entry_state(const Path& path, int state) {
    while (is_repeat(path, state)) --state;
    return state;
}

// The first state in which it has left that location.
inline int exit_state(const Path& path, int state) {
    while (is_repeat(path, state + 1)) ++state;
    return state + 1;
}

// The paths with each agent's delay as repeats of its state.
inline Paths with_repeats(Paths paths, const std::vector<int>& states, const std::vector<int>& delays) {
    require_states(paths, states);
    require_one_per_agent(delays.size(), "delays", paths.size());
    for (size_t agent = 0; agent < paths.size(); ++agent) {
        require_delay(static_cast<int>(agent), delays[agent]);
        Path& path = paths[agent];
        const Path::value_type repeat(path[states[agent]].first, -1);
        path.insert(path.begin() + states[agent] + 1, static_cast<size_t>(delays[agent]), repeat);
    }
    return paths;
}

// The factor on the timesteps that leaves room between them for every run of repeats.
inline int64_t time_scale(const Paths& paths) {
    int longest = 1;
    for (const Path& path : paths) {
        for (int state = 0; state < static_cast<int>(path.size()); state = exit_state(path, state)) {
            longest = std::max(longest, exit_state(path, state) - state);
        }
    }
    return longest;
}

// Makes the graph of a plan, with a vertex for each state. Throws if agents collide.
inline void create_graph(const Paths& paths, Handle& graph, uint32_t mode = STPG_MODE_STRICT) {
    stpg_settings settings = STPG_SETTINGS_INIT;
    settings.mode = mode;
    settings.naming = STPG_NAMING_CELLS;
    check(stpg_create(&settings, &graph.id));
    const int64_t scale = time_scale(paths);
    for (size_t agent = 0; agent < paths.size(); ++agent) {
        const Path& path = paths[agent];
        std::vector<stpg_visit> visits;
        int64_t time = 0;
        for (int state = 0; state < static_cast<int>(path.size()); ++state) {
            const uint64_t cell = STPG_CELL(path[state].first.first, path[state].first.second);
            if (is_repeat(path, state)) {
                // A second visit to the cell would be merged with the first.
                visits.push_back({0, ++time, 1, 0, STPG_VISIT_NOWHERE});
                visits.push_back({cell, 0, 0, 0, STPG_VISIT_ALSO});
            } else if (!visits.empty() && visits.back().location == cell) {
                throw std::runtime_error("the waits of agent " + std::to_string(agent) + " are not merged");
            } else {
                time = path[state].second * scale;
                visits.push_back({cell, time, 1, 0, 0});
            }
        }
        check(stpg_add_route(graph.id, visits.data(), visits.size(), 1, STPG_END_PARKS, nullptr));
    }
}

inline void report_states(stpg_graph graph, const std::vector<int>& states) {
    std::vector<stpg_vertex> reached;
    for (const int state : states) {
        reached.push_back({static_cast<uint32_t>(reached.size()), static_cast<uint32_t>(state)});
    }
    check(stpg_report_progress_batch(graph, reached.data(), reached.size()));
}

// Reads the lines "Agent 0: (5,30)->(6,30)->" of a file, and skips all others.
inline Paths read_paths(const char* file_name) {
    std::ifstream file(file_name);
    require(file.is_open(), std::string("cannot read ") + file_name);
    Paths paths;
    std::string line;
    for (int number = 1; std::getline(file, line); ++number) {
        if (number == 1 && line.compare(0, 3, "\xEF\xBB\xBF") == 0) line.erase(0, 3);
        if (line.compare(0, 5, "Agent") != 0) continue;
        std::istringstream rest(line.substr(line.find(':') + 1));
        rest.imbue(std::locale::classic());
        const auto skip = [&rest](char expected) {
            char found = 0;
            return rest >> found && found == expected;
        };
        const auto has_ended = [&rest] { return (rest >> std::ws).eof(); };
        Path path;
        for (int time = 0; !has_ended(); ++time) {
            Location cell;
            if (!(skip('(') && rest >> cell.first && skip(',') && rest >> cell.second && skip(')') &&
                  (has_ended() || (skip('-') && skip('>'))))) {
                throw std::runtime_error(std::string(file_name) + ", line " + std::to_string(number) + ": timestep " +
                                         std::to_string(time) + " is not written as (row,col)->");
            }
            if (path.empty() || path.back().first != cell) path.emplace_back(cell, time);
        }
        paths.push_back(std::move(path));
    }
    require(!paths.empty(), std::string(file_name) + " has no line that starts with \"Agent\"");
    return paths;
}

}  // namespace original
}  // namespace stpg

#endif

// The original's Graph, and the functions that make one. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_GRAPH_HPP
#define STPG_ORIGINAL_GRAPH_HPP

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "../../stpg.h"

using COST_TYPE = float;
// A row and a column.
using Location = std::pair<int, int>;
// Each location of an agent with the timestep at which it gets there. Waits are merged.
using Path = std::vector<std::pair<Location, int>>;
using Paths = std::vector<Path>;

namespace stpg {
namespace original {

inline void require(bool holds, const std::string& problem) {
    if (!holds) throw std::runtime_error(problem);
}

inline void check(stpg_status status) {
    if (status != STPG_OK) throw std::runtime_error(stpg_last_error());
}

// Calls a function that ends in (items, capacity, count) for its whole list.
template <class Item, class Function, class... Arguments>
std::vector<Item> list(Function function, Arguments... arguments) {
    size_t count = 0;
    check(function(arguments..., nullptr, 0, &count));
    std::vector<Item> items(count);
    check(function(arguments..., items.data(), items.size(), &count));
    return items;
}

// Owns a graph of the C interface.
struct Handle {
    stpg_graph id = 0;

    Handle() = default;
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle() { stpg_destroy(id); }
};

}  // namespace original
}  // namespace stpg

// A plan, where its agents are, and who passes first. A state is what libstpg calls a vertex.
struct Graph {
    // Both are for reading.
    std::shared_ptr<Paths> paths;
    std::shared_ptr<std::vector<int>> curr_states;

    explicit Graph(const std::shared_ptr<Paths>& plan) : paths(plan) {
        stpg::original::require(plan != nullptr, "the paths are null");
        curr_states = std::make_shared<std::vector<int>>(plan->size());
        delays_.resize(plan->size());
        stpg_settings settings = STPG_SETTINGS_INIT;
        settings.naming = STPG_NAMING_CELLS;
        stpg::original::check(stpg_create(&settings, &handle_->id));
        for (const Path& path : *plan) add_agent(path);
    }

    // Moves the agents on. The delay of one that moves is over.
    void update_curr_states(const std::vector<int>& states) {
        require_one_per_agent(states.size(), "states");
        std::vector<stpg_vertex> reached;
        for (int agent = 0; agent < get_num_agents(); ++agent) {
            require_state(agent, states[agent]);
            reached.push_back({static_cast<uint32_t>(agent), static_cast<uint32_t>(states[agent])});
        }
        stpg::original::check(stpg_report_progress_batch(own_handle(), reached.data(), reached.size()));
        for (int agent = 0; agent < get_num_agents(); ++agent) {
            if (states[agent] != (*curr_states)[agent] && delays_[agent] != 0) set_delay(agent, 0);
        }
        curr_states = std::make_shared<std::vector<int>>(states);
    }

    // Adds to each agent's delay at its current state. The sum is rounded up to whole steps.
    void delay(const std::vector<COST_TYPE>& delays) {
        require_one_per_agent(delays.size(), "delays");
        for (int agent = 0; agent < get_num_agents(); ++agent) {
            const double sum = delays_[agent] + delays[agent];
            if (!(sum >= 0 && sum <= 1e8)) {
                throw std::runtime_error("the delay of agent " + std::to_string(agent) + " is not from 0 to 1e8");
            }
        }
        for (int agent = 0; agent < get_num_agents(); ++agent) {
            if (delays[agent] != 0) set_delay(agent, delays_[agent] + delays[agent]);
        }
    }

    // An independent copy.
    std::shared_ptr<Graph> copy() const { return std::make_shared<Graph>(*this); }
    std::shared_ptr<Graph> deep_copy() const { return copy(); }

    // From now on, the edges that a solve could reverse count as switchable. Solving does not need it.
    void make_switchable() { is_switchable_ = true; }
    bool is_fixed() const { return get_num_switchable_edges() == 0; }

    int get_num_agents() const { return static_cast<int>(paths->size()); }
    // The states of one agent, or of all.
    int get_num_states(int agent = -1) const {
        return agent < 0 ? first_ids_.back() : static_cast<int>(paths->at(agent).size());
    }

    int get_num_switchable_edges() const {
        if (!is_switchable_) return 0;
        const auto edges = stpg::original::list<stpg_edge>(stpg_get_edges, handle(), STPG_EDGES_ALL);
        const auto is_switchable = [](const stpg_edge& edge) { return (edge.flags & STPG_EDGE_SWITCHABLE) != 0; };
        return static_cast<int>(std::count_if(edges.begin(), edges.end(), is_switchable));
    }

    int get_num_non_switchable_edges() const {
        size_t count = 0;
        stpg::original::check(stpg_get_edges(handle(), STPG_EDGES_ALL, nullptr, 0, &count));
        return static_cast<int>(count) - get_num_switchable_edges();
    }

    int get_global_state_id(int agent, int state) const { return first_ids_.at(agent) + state; }

    std::pair<int, int> get_agent_state_id(int id) const {
        if (id < 0 || id >= get_num_states()) throw std::runtime_error("there is no state " + std::to_string(id));
        const auto first = std::upper_bound(first_ids_.begin(), first_ids_.end(), id) - 1;
        return {static_cast<int>(first - first_ids_.begin()), id - *first};
    }

    int get_agent_id(int id) const { return get_agent_state_id(id).first; }
    int get_state_id(int id) const { return get_agent_state_id(id).second; }

    // The (agent, state) that other agents still have to reach before this one may enter the state.
    std::vector<std::pair<int, int>> get_non_switchable_type2_in_neighbor_pairs(int agent, int state) const {
        require_state(agent, state);
        std::vector<std::pair<int, int>> awaited;
        if (state <= (*curr_states)[agent]) return awaited;
        const Location& cell = (*paths)[agent][state].first;
        const auto visitors =
            stpg::original::list<stpg_vertex>(stpg_get_visitors, handle(), STPG_CELL(cell.first, cell.second));
        for (const stpg_vertex& visitor : visitors) {
            const int other = static_cast<int>(visitor.agent), at = static_cast<int>(visitor.vertex);
            if (other == agent && at == state) break;
            const bool can_switch = at > (*curr_states)[other] && state + 1 < get_num_states(agent);
            if (other != agent && !(is_switchable_ && can_switch)) awaited.emplace_back(other, at + 1);
        }
        std::sort(awaited.begin(), awaited.end());
        return awaited;
    }

    // The same, and then the agent's own state before it.
    std::vector<std::pair<int, int>> get_non_switchable_in_neighbor_pairs(int agent, int state) const {
        auto awaited = get_non_switchable_type2_in_neighbor_pairs(agent, state);
        if (state > (*curr_states)[agent]) awaited.emplace_back(agent, state - 1);
        return awaited;
    }

    // Not in the original: the graph for the queries of stpg.h. It lasts until this one changes.
    stpg_graph handle() const { return handle_->id; }

    // Not in the original: a copy that holds the best order that a solve finds.
    std::shared_ptr<Graph> solved(int64_t budget_us, const stpg_options& options, stpg_result& result) const {
        auto graph = copy();
        graph->is_switchable_ = false;
        stpg::original::check(stpg_solve(graph->own_handle(), budget_us, &options, &result));
        return graph;
    }

private:
    // Copies share it until one changes, so that groups that are made for a copy serve the graph too.
    std::shared_ptr<stpg::original::Handle> handle_ = std::make_shared<stpg::original::Handle>();
    // By agent: the global id of its first state. The last entry is the number of states.
    std::vector<int> first_ids_{0};
    std::vector<double> delays_;
    bool is_switchable_ = false;

    stpg_graph own_handle() {
        if (handle_.use_count() > 1) {
            auto own = std::make_shared<stpg::original::Handle>();
            stpg::original::check(stpg_clone(handle(), &own->id));
            handle_ = own;
        }
        return handle();
    }

    void add_agent(const Path& path) {
        std::vector<stpg_visit> visits;
        for (const auto& step : path) {
            const uint64_t location = STPG_CELL(step.first.first, step.first.second);
            if (!visits.empty() && visits.back().location == location) {
                const std::string agent = std::to_string(first_ids_.size() - 1);
                throw std::runtime_error("the waits of agent " + agent + " are not merged");
            }
            visits.push_back({location, step.second, 1, 0, 0});
        }
        stpg::original::check(stpg_add_route(handle(), visits.data(), visits.size(), 1, STPG_END_PARKS, nullptr));
        first_ids_.push_back(first_ids_.back() + static_cast<int>(path.size()));
    }

    void set_delay(int agent, double delay) {
        stpg::original::check(stpg_report_delay(own_handle(), agent, static_cast<int64_t>(std::ceil(delay))));
        delays_[agent] = delay;
    }

    void require_one_per_agent(size_t count, const std::string& what) const {
        stpg::original::require(count == paths->size(), "there are " + std::to_string(count) + " " + what + " for " +
                                                            std::to_string(paths->size()) + " agents");
    }

    void require_state(int agent, int state) const {
        if (agent < 0 || agent >= get_num_agents() || state < 0 || state >= get_num_states(agent)) {
            throw std::runtime_error("agent " + std::to_string(agent) + " has no state " + std::to_string(state));
        }
    }
};

// Reads the lines "Agent 0: (5,30)->(6,30)->" of a file, and skips all others.
inline std::shared_ptr<Paths> parse_soln(const char* file_name) {
    std::ifstream file(file_name);
    stpg::original::require(file.is_open(), std::string("cannot read ") + file_name);
    auto paths = std::make_shared<Paths>();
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
        paths->push_back(std::move(path));
    }
    stpg::original::require(!paths->empty(), std::string(file_name) + " has no line that starts with \"Agent\"");
    return paths;
}

inline std::shared_ptr<Graph> construct_graph(const std::shared_ptr<Paths>& paths, bool duplication = false) {
    stpg::original::require(!duplication, "duplication is not supported, as in the original");
    return std::make_shared<Graph>(paths);
}

inline std::shared_ptr<Graph> construct_graph(const char* file_name) { return construct_graph(parse_soln(file_name)); }

#endif

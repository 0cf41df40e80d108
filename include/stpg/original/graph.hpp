// The original's Graph, and the functions that make one. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_GRAPH_HPP
#define STPG_ORIGINAL_GRAPH_HPP

#include <cmath>
#include <map>
#include <memory>
#include <set>

#include "paths.hpp"

using COST_TYPE = float;

class GroupManager;

// A plan, where its agents are, and who passes first. A state is what libstpg calls a vertex.
struct Graph {
    // All of these are for reading.
    std::shared_ptr<Paths> paths;
    std::shared_ptr<std::vector<int>> curr_states;
    // By agent: how many states it has, the global id of its first, and that after its last.
    std::shared_ptr<std::vector<int>> state_cnts = std::make_shared<std::vector<int>>();
    std::shared_ptr<std::vector<int>> accum_state_cnts_begin = std::make_shared<std::vector<int>>();
    std::shared_ptr<std::vector<int>> accum_state_cnts_end = std::make_shared<std::vector<int>>();
    int total_state_cnt = 0;

    explicit Graph(const std::shared_ptr<Paths>& plan) : paths(plan) {
        stpg::original::require(plan != nullptr, "the paths are null");
        stpg::original::create_graph(*plan, *handle_);
        curr_states = std::make_shared<std::vector<int>>(plan->size());
        for (const Path& path : *plan) {
            state_cnts->push_back(static_cast<int>(path.size()));
            accum_state_cnts_begin->push_back(total_state_cnt);
            total_state_cnt += state_cnts->back();
            accum_state_cnts_end->push_back(total_state_cnt);
        }
    }

    Graph(const std::shared_ptr<Paths>& plan, const std::vector<int>& states) : Graph(plan) {
        update_curr_states(states);
    }

    // Moves the agents on. The delay of a state that an agent leaves is over.
    void update_curr_states(const std::vector<int>& states) {
        stpg::original::require_states(*paths, states);
        stpg::original::report_states(own_handle(), states);
        const auto before = curr_states;
        curr_states = std::make_shared<std::vector<int>>(states);
        for (int agent = 0; agent < get_num_agents(); ++agent) {
            const bool has_delay = summed_delay(agent, (*before)[agent]) > 0 || summed_delay(agent, states[agent]) > 0;
            if (has_delay && states[agent] != (*before)[agent]) report_delay(agent, states[agent]);
        }
    }

    // Adds to the agent's delay at a state. The sum is rounded up to whole steps.
    void delay(int agent, int state, COST_TYPE steps) {
        require_delay(agent, state, steps);
        if (steps == 0 || state < (*curr_states)[agent]) return;
        delays_[get_global_state_id(agent, state)] += steps;
        if (state + 1 < get_num_states(agent)) report_delay(agent, state);
    }

    // The same for a state of each agent.
    void delay(const std::vector<int>& states, const std::vector<COST_TYPE>& delays) {
        stpg::original::require_states(*paths, states);
        stpg::original::require_one_per_agent(delays.size(), "delays", paths->size());
        for (int agent = 0; agent < get_num_agents(); ++agent) require_delay(agent, states[agent], delays[agent]);
        for (int agent = 0; agent < get_num_agents(); ++agent) delay(agent, states[agent], delays[agent]);
    }

    // The same for the current states.
    void delay(const std::vector<COST_TYPE>& delays) { delay(*curr_states, delays); }

    // An independent copy.
    std::shared_ptr<Graph> copy() const { return std::make_shared<Graph>(*this); }
    std::shared_ptr<Graph> deep_copy() const { return copy(); }

    // From now on, the edges that a solve could reverse count as switchable. Solving does not need it.
    void make_switchable() {
        is_switchable_ = true;
        beyond_window_.clear();
    }

    // The same for the groups that have an edge at one of an agent's next `window` states, its current one included.
    inline void make_switchable(int window, std::shared_ptr<GroupManager> group_manager);

    // Every edge counts as fixed again, in the direction that it has.
    void fix_all_switchable_type2_edges() {
        is_switchable_ = false;
        beyond_window_.clear();
    }

    std::shared_ptr<Graph> get_fixed_version() const {
        auto graph = copy();
        graph->fix_all_switchable_type2_edges();
        return graph;
    }

    bool is_fixed() const { return get_num_switchable_edges() == 0; }

    int get_num_agents() const { return static_cast<int>(paths->size()); }
    // The states of one agent, or of all.
    int get_num_states(int agent = -1) const { return agent < 0 ? total_state_cnt : state_cnts->at(agent); }

    int get_num_switchable_edges() const { return static_cast<int>(switchable_edges().size()); }

    int get_num_non_switchable_edges() const {
        size_t count = 0;
        stpg::original::check(stpg_get_edges(handle(), STPG_EDGES_ALL, nullptr, 0, &count));
        return static_cast<int>(count) - get_num_switchable_edges();
    }

    int get_global_state_id(int agent, int state) const {
        return (agent == 0 ? 0 : accum_state_cnts_end->at(agent - 1)) + state;
    }

    std::pair<int, int> get_agent_state_id(int id) const {
        if (id < 0 || id >= get_num_states()) throw std::runtime_error("there is no state " + std::to_string(id));
        const std::vector<int>& firsts = *accum_state_cnts_begin;
        const auto first = std::upper_bound(firsts.begin(), firsts.end(), id) - 1;
        return {static_cast<int>(first - firsts.begin()), id - *first};
    }

    int get_agent_id(int id) const { return get_agent_state_id(id).first; }
    int get_state_id(int id) const { return get_agent_state_id(id).second; }

    // The (agent, state) that other agents still have to reach before this one may enter the state.
    std::vector<std::pair<int, int>> get_non_switchable_type2_in_neighbor_pairs(int agent, int state) const {
        return awaited(agent, state, false);
    }

    // The same, and then those of the switchable edges.
    std::vector<std::pair<int, int>> get_type2_in_neighbor_pairs(int agent, int state) const {
        auto pairs = awaited(agent, state, false);
        if (!is_switchable_) return pairs;
        const auto switchable = awaited(agent, state, true);
        pairs.insert(pairs.end(), switchable.begin(), switchable.end());
        return pairs;
    }

    // Those of the fixed edges, and then the agent's own state before this one.
    std::vector<std::pair<int, int>> get_non_switchable_in_neighbor_pairs(int agent, int state) const {
        auto pairs = awaited(agent, state, false);
        if (state > (*curr_states)[agent]) pairs.emplace_back(agent, state - 1);
        return pairs;
    }

    // Not in the original: the whole steps of the agent's delay at a state that it has not left.
    int get_delay(int agent, int state) const { return static_cast<int>(std::ceil(summed_delay(agent, state))); }

    // Not in the original: the graph for the queries of stpg.h. It lasts until this one changes.
    stpg_graph handle() const { return handle_->id; }

    // Not in the original: a copy that holds the best order that a solve finds.
    std::shared_ptr<Graph> solved(int64_t budget_us, const stpg_options& options, stpg_result& result) const {
        stpg::original::require(beyond_window_.empty(),
                                "a graph with a window cannot be solved: give the solver a horizon instead");
        auto graph = get_fixed_version();
        stpg::original::check(stpg_solve(graph->own_handle(), budget_us, &options, &result));
        return graph;
    }

private:
    // The global ids of an edge's tail and head.
    using EdgeIds = std::pair<int, int>;

    // Copies share it until one changes, so that groups that are made for a copy serve the graph too.
    std::shared_ptr<stpg::original::Handle> handle_ = std::make_shared<stpg::original::Handle>();
    // By global state id.
    std::map<int, double> delays_;
    bool is_switchable_ = false;
    // The edges that a solve could reverse, and that a window keeps fixed.
    std::set<EdgeIds> beyond_window_;

    stpg_graph own_handle() {
        if (handle_.use_count() > 1) {
            auto own = std::make_shared<stpg::original::Handle>();
            stpg::original::check(stpg_clone(handle(), &own->id));
            handle_ = own;
        }
        return handle();
    }

    double summed_delay(int agent, int state) const {
        const auto found = delays_.find(get_global_state_id(agent, state));
        return found == delays_.end() ? 0 : found->second;
    }

    void require_delay(int agent, int state, COST_TYPE steps) const {
        stpg::original::require_state(*paths, agent, state);
        stpg::original::require_delay(agent, summed_delay(agent, state) + steps);
    }

    // To libstpg, a delay at a later state is a dwell time until the agent gets there.
    void report_delay(int agent, int state) {
        const bool is_current = state == (*curr_states)[agent];
        const int64_t steps = state + 1 < get_num_states(agent) ? get_delay(agent, state) : 0;
        int64_t dwell = is_current ? 0 : steps;
        stpg::original::check(stpg_set_dwell_times(own_handle(), agent, state, &dwell, 1));
        if (is_current) stpg::original::check(stpg_report_delay(own_handle(), agent, steps));
    }

    std::vector<EdgeIds> switchable_edges() const {
        std::vector<EdgeIds> edges;
        if (!is_switchable_) return edges;
        for (const stpg_edge& edge : stpg::original::list<stpg_edge>(stpg_get_edges, handle(), STPG_EDGES_ALL)) {
            const EdgeIds ids(get_global_state_id(edge.from_agent, edge.from_vertex),
                              get_global_state_id(edge.to_agent, edge.to_vertex));
            if ((edge.flags & STPG_EDGE_SWITCHABLE) != 0 && beyond_window_.count(ids) == 0) edges.push_back(ids);
        }
        return edges;
    }

    // The tails of the switchable or of the fixed edges from other agents into a state.
    std::vector<std::pair<int, int>> awaited(int agent, int state, bool switchable) const {
        stpg::original::require_state(*paths, agent, state);
        const Path& path = (*paths)[agent];
        std::vector<std::pair<int, int>> tails;
        if (state <= (*curr_states)[agent] || stpg::original::is_repeat(path, state)) return tails;
        const bool is_goal = stpg::original::exit_state(path, state) == get_num_states(agent);
        const uint64_t cell = STPG_CELL(path[state].first.first, path[state].first.second);
        for (const stpg_vertex& visitor : stpg::original::list<stpg_vertex>(stpg_get_visitors, handle(), cell)) {
            const int other = static_cast<int>(visitor.agent), entry = static_cast<int>(visitor.vertex);
            if (other == agent && entry == state) break;
            const int tail = stpg::original::exit_state((*paths)[other], entry);
            const EdgeIds ids(get_global_state_id(other, tail), get_global_state_id(agent, state));
            const bool can_switch =
                is_switchable_ && entry > (*curr_states)[other] && !is_goal && beyond_window_.count(ids) == 0;
            if (other != agent && can_switch == switchable) tails.emplace_back(other, tail);
        }
        std::sort(tails.begin(), tails.end());
        return tails;
    }
};

// Reads the lines "Agent 0: (5,30)->(6,30)->" of a file, and skips all others.
inline std::shared_ptr<Paths> parse_soln(const char* file_name) {
    return std::make_shared<Paths>(stpg::original::read_paths(file_name));
}

inline std::shared_ptr<Graph> construct_graph(const std::shared_ptr<Paths>& paths, bool duplication = false) {
    stpg::original::require(!duplication, "duplication is not supported, as in the original");
    return std::make_shared<Graph>(paths);
}

inline std::shared_ptr<Graph> construct_graph(const char* file_name) { return construct_graph(parse_soln(file_name)); }

#endif

// The original's GroupManager, Solver and Astar, and FastSolver beside them. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_SOLVERS_HPP
#define STPG_ORIGINAL_SOLVERS_HPP

#include <unordered_set>

#include "graph.hpp"

// libstpg ships no JSON library. With the host's copy on the include path, Solver is declared as in the original.
#ifdef __has_include
#if __has_include("nlohmann/json.hpp")
#include "nlohmann/json.hpp"
#define STPG_ORIGINAL_HAS_JSON
#endif
#endif

namespace stpg {
namespace original {

// The constant that has this name. The error lists the names.
inline uint32_t by_name(const std::string& what, const std::string& name,
                        const std::vector<std::pair<std::string, uint32_t>>& values) {
    std::string names;
    for (const auto& value : values) {
        if (value.first == name) return value.second;
        names += (names.empty() ? "" : ", ") + value.first;
    }
    throw std::runtime_error("unknown " + what + " \"" + name + "\": the values are " + names);
}

}  // namespace original
}  // namespace stpg

// The groups of a plan's switchable edges. Make it once, and give it to every solver of that plan.
class GroupManager {
public:
    // Each edge is one number; see get_edge_id.
    using Group = std::unordered_set<long>;
    using Groups = std::vector<Group>;

    // For reading: every group, and then every group reversed.
    Groups groups;
    // An STPG_GROUPING_*.
    uint32_t grouping_method;

    // The edges are those that can be switched from the graph's own current states.
    GroupManager(const std::shared_ptr<Graph>& graph, const std::vector<int>& /* states */, const std::string& method)
        : grouping_method(stpg::original::by_name("grouping method", method,
                                                  {{"none", STPG_GROUPING_NONE},
                                                   {"simple", STPG_GROUPING_SIMPLE},
                                                   {"simple_merge", STPG_GROUPING_MERGED},
                                                   {"all", STPG_GROUPING_FULL}})),
          num_states_(graph->get_num_states()) {
        stpg_options options = STPG_OPTIONS_INIT;
        options.engine = STPG_ENGINE_IGSES;
        options.grouping = grouping_method;
        // If another thread is preparing a copy of this graph, that serves as well.
        const stpg_status status = stpg_prepare(graph->handle(), &options);
        if (status != STPG_ERROR_BUSY) stpg::original::check(status);
        list_groups(*graph);
    }

    // The number of the edge between two global state ids, and back.
    long get_edge_id(int out_idx, int in_idx) const { return out_idx * num_states_ + in_idx; }
    int get_out_idx(long edge_id) const { return static_cast<int>(edge_id / num_states_); }
    int get_in_idx(long edge_id) const { return static_cast<int>(edge_id % num_states_); }

private:
    long num_states_;

    void list_groups(const Graph& graph) {
        const auto edges =
            stpg::original::list<stpg_grouped_edge>(stpg_get_edge_groups, graph.handle(), grouping_method);
        const size_t count = edges.empty() ? 0 : static_cast<size_t>(edges.back().group) + 1;
        groups.resize(2 * count);
        for (const stpg_grouped_edge& item : edges) {
            const int from = graph.get_global_state_id(item.edge.from_agent, item.edge.from_vertex);
            const int to = graph.get_global_state_id(item.edge.to_agent, item.edge.to_vertex);
            groups[item.group].insert(get_edge_id(from, to));
            groups[count + item.group].insert(get_edge_id(to + 1, from - 1));
        }
    }
};

// What all solvers offer.
class Solver {
public:
    virtual ~Solver() = default;
    // Returns a new graph with the best order found in time, and leaves its argument alone.
    virtual std::shared_ptr<Graph> solve(const std::shared_ptr<Graph>& graph) = 0;
    virtual std::shared_ptr<GroupManager>& get_group_manager() = 0;
#ifdef STPG_ORIGINAL_HAS_JSON
    virtual void write_stats(nlohmann::json& stats) = 0;
#else
    // For a JSON type that the host includes from elsewhere.
    template <class Json>
    void write_stats(Json& stats);
#endif
};

// GSES or IGSES, by its settings. The timeout is in seconds, and a horizon of -1 is no limit.
class Astar : public Solver {
public:
    Astar(int timeout = 300, bool /* fast_version */ = true, const std::string& branch_order = "default",
          const std::string& heuristic = "zero", bool early_termination = false, bool incremental = false,
          COST_TYPE w_astar = 1, COST_TYPE w_focal = 1, int horizon = -1,
          std::shared_ptr<GroupManager> group_manager = nullptr, unsigned random_seed = 0)
        : budget_us_(timeout * int64_t{1000000}), group_manager_(std::move(group_manager)) {
        stpg::original::require(horizon >= -1, "the horizon must be at least 0, or -1 for no limit");
        options_.engine = STPG_ENGINE_GSES;
        options_.branching = stpg::original::by_name("branch order", branch_order,
                                                     {{"default", STPG_BRANCHING_AGENT_FIRST},
                                                      {"largest_diff", STPG_BRANCHING_SMALLEST_SLACK},
                                                      {"earliest", STPG_BRANCHING_EARLIEST},
                                                      {"random", STPG_BRANCHING_RANDOM},
                                                      {"conflict", STPG_BRANCHING_BOTH_WAYS}});
        options_.heuristic = stpg::original::by_name("heuristic", heuristic,
                                                     {{"zero", STPG_HEURISTIC_ZERO},
                                                      {"wcg_greedy", STPG_HEURISTIC_PAIRWISE},
                                                      {"cg_greedy", STPG_HEURISTIC_UNWEIGHTED},
                                                      {"fast_wcg_greedy", STPG_HEURISTIC_OWN_AGENTS}});
        options_.grouping = group_manager_ ? group_manager_->grouping_method : STPG_GROUPING_NONE;
        options_.early_termination = early_termination ? STPG_SWITCH_ON : STPG_SWITCH_OFF;
        options_.incremental = incremental ? STPG_SWITCH_ON : STPG_SWITCH_OFF;
        options_.astar_weight = w_astar;
        options_.focal_weight = w_focal;
        options_.use_horizon = horizon < 0 ? 0 : STPG_SWITCH_ON;
        options_.horizon = horizon < 0 ? 0 : static_cast<uint32_t>(horizon);
        options_.seed = random_seed;
    }

    std::shared_ptr<Graph> solve(const std::shared_ptr<Graph>& graph) override {
        auto solved = graph->solved(budget_us_, options_, result_);
        vertices_ = graph->get_num_states();
        expanded_ += result_.expanded;
        generated_ += result_.generated;
        pruned_ += result_.pruned;
        return solved;
    }

    std::shared_ptr<GroupManager>& get_group_manager() override { return group_manager_; }

#ifdef STPG_ORIGINAL_HAS_JSON
    void write_stats(nlohmann::json& stats) override { write_stats<nlohmann::json>(stats); }
#endif

    // Sets the original's keys. Nodes are summed over all solves, and a counter that means nothing here is null.
    template <class Json>
    void write_stats(Json& stats) {
        for (const char* key :
             {"explored_node", "pruned_node", "added_node", "sw_edge", "group", "group_size_avg", "group_merge_edge",
              "group_size_max", "group_size_min", "heuristic_time", "extra_heuristic_time", "branch_time", "sort_time",
              "priority_queue_time", "copy_free_graphs_time", "termination_time", "dfs_time",
              "forward_updated_node_num", "forward_visited_pred_num", "forward_visited_succ_num",
              "backward_updated_node_num", "backward_visited_pred_num", "backward_visited_succ_num"}) {
            stats[key] = nullptr;
        }
        stats["vertex"] = vertices_;
        stats["search_time"] = result_.elapsed_us;
        if (options_.engine == STPG_ENGINE_DEFAULT) return;
        stats["explored_node"] = expanded_;
        stats["added_node"] = generated_;
        stats["pruned_node"] = pruned_;
        // A solve that was over before it made a root has not counted the edges.
        if (result_.generated == 0) return;
        stats["sw_edge"] = result_.switchable_edges;
        stats["group"] = result_.groups;
        if (result_.groups > 0) {
            stats["group_size_avg"] =
                static_cast<double>(result_.switchable_edges) / static_cast<double>(result_.groups);
        }
    }

    // Not in the original: how the last solve ended, with its cost and its lower bound.
    const stpg_result& result() const { return result_; }

protected:
    stpg_options options_ = STPG_OPTIONS_INIT;

private:
    int64_t budget_us_;
    std::shared_ptr<GroupManager> group_manager_;
    stpg_result result_ = STPG_RESULT_INIT;
    int vertices_ = 0;
    uint64_t expanded_ = 0, generated_ = 0, pruned_ = 0;
};

// The default engine of libstpg. It takes the arguments of Astar, and needs only the timeout and the seed.
class FastSolver : public Astar {
public:
    template <class... Settings>
    FastSolver(int timeout = 300, Settings&&... settings) : Astar(timeout, std::forward<Settings>(settings)...) {
        const uint64_t seed = options_.seed;
        options_ = STPG_OPTIONS_INIT;
        options_.seed = seed;
    }
};

#ifndef STPG_ORIGINAL_HAS_JSON
template <class Json>
void Solver::write_stats(Json& stats) {
    dynamic_cast<Astar&>(*this).write_stats(stats);
}
#endif

#endif

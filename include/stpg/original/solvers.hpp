// The original's Solver and Astar, and FastSolver beside them. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_SOLVERS_HPP
#define STPG_ORIGINAL_SOLVERS_HPP

#include "groups.hpp"

// libstpg ships no JSON library. With the host's copy on the include path, Solver is declared as in the original.
#ifdef __has_include
#if __has_include("nlohmann/json.hpp")
#include "nlohmann/json.hpp"
#define STPG_ORIGINAL_HAS_JSON
#endif
#endif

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
        : budget_us_(timeout * int64_t{1000000}) {
        set_scope(horizon, std::move(group_manager));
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
        options_.early_termination = early_termination ? STPG_SWITCH_ON : STPG_SWITCH_OFF;
        options_.incremental = incremental ? STPG_SWITCH_ON : STPG_SWITCH_OFF;
        options_.astar_weight = w_astar;
        options_.focal_weight = w_focal;
        options_.seed = random_seed;
    }

    std::shared_ptr<Graph> solve(const std::shared_ptr<Graph>& graph) override {
        const auto start = std::chrono::steady_clock::now();
        auto solved = graph->solved(budget_us_, options_, result_);
        finish(*graph, start);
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
        if (options_.engine != STPG_ENGINE_MILP) {
            stats["explored_node"] = expanded_;
            stats["added_node"] = generated_;
            stats["pruned_node"] = pruned_;
        }
        // A solve that was over before it began to search has not counted the edges.
        if (result_.generated == 0 && result_.switchable_edges == 0) return;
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
    int64_t budget_us_;
    stpg_result result_ = STPG_RESULT_INIT;

    // Ends a solve of the graph's plan that began at start, and has left its result.
    void finish(const Graph& graph, std::chrono::steady_clock::time_point start) {
        stpg::original::wait_out_timeout(result_, start, budget_us_);
        vertices_ = graph.get_num_states();
        expanded_ += result_.expanded;
        generated_ += result_.generated;
        pruned_ += result_.pruned;
    }

    // Sets which edges may be switched, and which only together.
    void set_scope(int horizon, std::shared_ptr<GroupManager> group_manager) {
        stpg::original::require(horizon >= -1, "the horizon must be at least 0, or -1 for no limit");
        group_manager_ = std::move(group_manager);
        options_.grouping = group_manager_ ? group_manager_->grouping_method : STPG_GROUPING_NONE;
        options_.use_horizon = horizon < 0 ? 0 : STPG_SWITCH_ON;
        options_.horizon = horizon < 0 ? 0 : static_cast<uint32_t>(horizon);
    }

private:
    std::shared_ptr<GroupManager> group_manager_;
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

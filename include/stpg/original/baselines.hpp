// The original's MILPSolver and ConstrainedGraphSolver. Their solves throw unless libstpg was built with the Cargo
// feature "baselines". Include the headers under drop-in/original, not this.
#ifndef STPG_ORIGINAL_BASELINES_HPP
#define STPG_ORIGINAL_BASELINES_HPP

#include <iostream>

#include "solvers.hpp"

namespace stpg {
namespace original {

// Solves and counts as Astar does, with an engine that has none of its switches.
class Baseline : public Astar {
protected:
    Baseline(uint32_t engine, float seconds) {
        require(seconds >= 0 && seconds <= 1e9f, "the time limit is not from 0 to 1e9 seconds");
        budget_us_ = std::llround(seconds * 1e6);
        options_ = STPG_OPTIONS_INIT;
        options_.engine = engine;
    }
};

}  // namespace original
}  // namespace stpg

// The mixed-integer program. The time limit is in seconds, and a horizon of -1 is no limit.
class MILPSolver : public stpg::original::Baseline {
public:
    MILPSolver(float time_limit, int horizon = -1, std::shared_ptr<GroupManager> group_manager = nullptr, float eps = 0)
        : Baseline(STPG_ENGINE_MILP, time_limit) {
        stpg::original::require(eps == 0, "eps must be 0: every edge takes whole steps");
        set_scope(horizon, std::move(group_manager));
    }
};

namespace ConstrainedGraph {

// Conflict-based search that only inserts waits.
class ConstrainedGraphSolver : public stpg::original::Baseline {
public:
    ConstrainedGraphSolver(float time_limit) : Baseline(STPG_ENGINE_CBS, time_limit) {}

    // Solves the graph's plan from these states with these delays, and reads none of the three files. As in the
    // original, it only prints the costs, and lets an agent enter a location as another leaves. solve does neither.
    void solve_cg(const std::shared_ptr<Graph>& graph, const std::string& /* map_fp */,
                  const std::string& /* scen_fp */, const std::string& /* path_fp */, const std::vector<int>& states,
                  const std::vector<int>& delay_steps) {
        const auto start = std::chrono::steady_clock::now();
        stpg::original::require_states(*graph->paths, states);
        stpg::original::require_one_per_agent(delay_steps.size(), "delays", states.size());
        stpg::original::Handle following;
        stpg::original::create_graph(*graph->paths, following, STPG_MODE_FOLLOWING);
        stpg::original::report_states(following.id, states);
        for (int agent = 0; agent < graph->get_num_agents(); ++agent) {
            stpg::original::check(stpg_report_delay(following.id, agent, delay_steps[agent]));
        }
        stpg::original::check(stpg_solve(following.id, budget_us_, &options_, &result_));
        finish(*graph, start);
        std::cout << "init cost: " << result().original_cost << "\nfinal cost: " << result().cost << std::endl;
    }
};

}  // namespace ConstrainedGraph

#endif

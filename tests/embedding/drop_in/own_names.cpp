// A program for <stpg/original.hpp> of 1.0.0 may have defined the original's names that the header lacked.
#include <stpg/original.hpp>

#include "support.hpp"

struct Simulator {};
struct MILPSolver {};
struct ConstrainedGraph {};
struct AgentState {};
enum DelayType { NO_DELAY, COST_MAX };
int check_cycle_dfs, construct_delayed_graph;

int main() {
    // Two agents cross diagonally, which no cell shows: the second has to wait for the first.
    const auto graph = construct_graph(plan_file("Agent 0: (0,0)->(1,1)\nAgent 1: (0,1)->(0,1)->(1,0)"));
    CHECK(NewSimulator().simulate(graph) == 3);
}

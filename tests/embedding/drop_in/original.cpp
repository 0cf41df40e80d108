// A program that includes the original's headers by their own paths, and calls what its programs call.
#include "Algorithm/Astar.h"
#include "Algorithm/graph_algo.h"
#include "ConstrainedGraph/constrained_graph_solver.h"
#include "MILP/milp_solver.h"
#include "define.h"
#include "graph/generate_graph.h"
#include "graph/graph.h"
#include "group/group.h"
#include "simulation/new_simulator.h"
#include "simulation/simulator.h"
#include "solver.h"
#include "support.hpp"

namespace {

using Pairs = vector<pair<int, int>>;

static_assert(COST_MAX == numeric_limits<COST_TYPE>::max() && DEFAULT_EDGE_COST == 1, "");

shared_ptr<Graph> graph_of(const string& plan) { return construct_graph(plan_file(plan)); }
int cost_of(const shared_ptr<Graph>& graph) { return NewSimulator().simulate(graph); }

shared_ptr<Graph> delayed_crossing() {
    auto graph = graph_of(crossing);
    graph->delay({5, 0});
    return graph;
}

shared_ptr<GroupManager> groups_of(const shared_ptr<Graph>& graph) {
    auto switchable = graph->copy();
    switchable->make_switchable();
    return make_shared<GroupManager>(switchable, *switchable->curr_states, "all");
}

// What the call prints.
template <class Call>
string printed_by(Call call) {
    ostringstream text;
    streambuf* const terminal = cout.rdbuf(text.rdbuf());
    call();
    cout.rdbuf(terminal);
    return text.str();
}

void counts_states_and_starts_anywhere() {
    auto graph = graph_of(crossing);
    CHECK(*graph->state_cnts == vector<int>{3, 3} && graph->total_state_cnt == 6);
    CHECK(*graph->accum_state_cnts_begin == vector<int>{0, 3} && *graph->accum_state_cnts_end == vector<int>{3, 6});
    CHECK(cost_of(make_shared<Graph>(graph->paths, vector<int>{1, 0})) == 4);
    CHECK(NewSimulator().simulate(graph, {2, 0}) == 2 && *graph->curr_states == vector<int>{0, 0});
    CHECK(refuses("cannot have reached", [&] { Graph(graph->paths, {0, 1}); }));
    CHECK(refuses("1 states for 2 agents", [&] { NewSimulator().simulate(graph, {0}); }));
    CHECK(!check_cycle_dfs(*graph) && check_cycle_dfs(*graph_of(rotation)));
}

void delays_at_later_states() {
    auto graph = graph_of(crossing);
    graph->delay(0, 1, 2);
    graph->delay({1, 2}, {3, 7});
    // A solver counts the delay at once, and the simulator only if it starts there.
    Astar solver;
    CHECK(solver.solve(graph)->get_type2_in_neighbor_pairs(0, 1) == Pairs{{1, 2}});
    CHECK(solver.result().original_cost == 16 && solver.result().cost == 11);
    CHECK(cost_of(graph) == 6 && NewSimulator().simulate(graph, {1, 0}) == 14);

    graph->update_curr_states({1, 0});
    graph->delay({1, 0});
    graph->delay(0, 0, 9);
    CHECK(cost_of(solver.solve(graph)) == 16 && solver.result().cost == 16);
    CHECK(refuses("agent 1 has no state 3", [&] { graph->delay({1, 3}, {1, 1}); }));
    CHECK(refuses("delay of agent 1", [&] { graph->delay({1, 1}, {1, -1}); }) && cost_of(graph) == 16);
    graph->update_curr_states({2, 0});
    CHECK(cost_of(solver.solve(graph)) == 2 && solver.result().cost == 2);
}

void writes_delays_as_repeats() {
    auto graph = graph_of(crossing), delayed = construct_delayed_graph(graph, {5, 0}, {0, 0});
    CHECK(*delayed->state_cnts == vector<int>{8, 3} && (*delayed->paths)[0][5] == make_pair(Location(0, 1), -1));
    CHECK(cost_of(delayed) == 16 && cost_of(Astar().solve(delayed)) == 9);

    // An agent holds the crossing through its repeats, whether or not it is there yet.
    auto held = construct_delayed_graph(graph, {2, 0}, {1, 0}), early = construct_graph(held->paths);
    CHECK(held->get_type2_in_neighbor_pairs(1, 1) == Pairs{{0, 4}} && held->get_type2_in_neighbor_pairs(0, 2).empty());
    CHECK(cost_of(held) == 8 && cost_of(Astar().solve(held)) == 8 && Simulator(held, {1, 0}).print_soln() == 8);
    CHECK(cost_of(early) == 10 && cost_of(Astar().solve(early)) == 8);
    CHECK(groups_of(early)->get_groupable_edges(0) == Pairs{{4, 6}});
    CHECK(groups_of(early)->get_groupable_edges(1) == Pairs{{7, 1}});
    CHECK(refuses("delay of agent 1", [&] { construct_delayed_graph(graph, {0, -1}, {0, 0}); }));
}

void switches_within_a_window() {
    // Agent 0 crosses agent 1 in its second state, and agent 2 in its fourth.
    auto graph = graph_of(
        "Agent 0: (3,0)->(3,1)->(3,2)->(3,3)->(3,4)\nAgent 1: (2,1)->(2,1)->(2,1)->(3,1)->(4,1)\n"
        "Agent 2: (0,3)->(1,3)->(2,3)->(2,3)->(2,3)->(3,3)->(4,3)\n");
    auto groups = groups_of(graph);
    CHECK(groups->get_groupable_edges(2, 6) == Pairs{{2, 6}} && groups->get_group_id(2, 7) == -1);
    CHECK(refuses("in no group", [&] { groups->get_groupable_edges(2, 7); }));
    for (const auto& window_and_edges : Pairs{{4, 2}, {1, 0}, {3, 1}, {2, 1}}) {
        graph->make_switchable(window_and_edges.first, groups);
        CHECK(graph->get_num_switchable_edges() == window_and_edges.second);
        CHECK(graph->get_num_non_switchable_edges() == 2 - window_and_edges.second);
    }
    CHECK(graph->get_non_switchable_type2_in_neighbor_pairs(1, 1).empty());
    CHECK(graph->get_type2_in_neighbor_pairs(1, 1) == Pairs{{0, 2}});
    CHECK(graph->get_non_switchable_type2_in_neighbor_pairs(2, 3) == Pairs{{0, 4}});
    CHECK(refuses("horizon", [&] { Astar().solve(graph); }));
    CHECK(refuses("needs a GroupManager", [&] { graph->make_switchable(2, nullptr); }));
    CHECK(graph->get_fixed_version()->get_num_non_switchable_edges() == 2 && !graph->is_fixed());
    graph->fix_all_switchable_type2_edges();
    CHECK(graph->is_fixed() && cost_of(graph) == 14 && cost_of(Astar().solve(graph)) == 12);
}

void steps_in_lock_step() {
    auto graph = delayed_crossing();
    Simulator simulator(graph);
    vector<int> movable(2);
    CHECK(simulator.checkMovable(movable, true) == 2 && movable == vector<int>{1, 0});
    CHECK(simulator.step(true) == 2 && simulator.states == vector<int>{1, 0});
    CHECK(simulator.print_soln() == 4 && simulator.step() == 0);
    simulator.states = {0, 0};
    CHECK(simulator.print_soln("paths.txt") == 6 && content_of("paths.txt") == crossing);

    graph->make_switchable();
    Simulator careless(graph);
    CHECK(careless.step(false) == 2 && careless.states == vector<int>{1, 1} && Simulator(graph).print_soln() == 6);
    CHECK(refuses("cannot write no/paths.txt", [&] { Simulator(graph).print_soln("no/paths.txt"); }));
    CHECK(refuses("agent 0 has no state 3", [&] { Simulator(graph, {3, 0}).step(); }));
    CHECK(Simulator(graph_of(rotation)).step() == -1);
    CHECK(refuses("deadlocks", [] { Simulator(graph_of(rotation)).print_soln(); }));
}

void runs_under_random_delays() {
    // Every state has a delay of 2. Agent 0 arrives at 6, and agent 1 enters the crossing at 7 and arrives at 10.
    auto graph = graph_of(crossing);
    NewSimulator certain(nullptr, 1, 2, 2, 0, 1);
    CHECK(printed_by([&] { CHECK(certain.simulate(graph) == 16); }) ==
          "step 0: agent 0 delay for 2 steps\nstep 0: agent 1 delay for 2 steps\n"
          "step 3: agent 0 delay for 2 steps\nstep 7: agent 1 delay for 2 steps\n");
    CHECK(certain.get_total_delays() == 8 && certain.step_ctr == 10 && certain.paths[0].size() == 7);

    // With and without a solver a seed gives the same delays, and on the whole the solver gains.
    int gain = 0;
    for (size_t seed = 0; seed < 20; ++seed) {
        NewSimulator kept(nullptr, 0.4f, 5, 9, seed), solved(make_shared<Astar>(), 0.4f, 5, 9, seed);
        const int cost = kept.simulate(graph);
        gain += cost - solved.simulate(graph);
        CHECK(kept.get_total_delays() == solved.get_total_delays() && cost_of(graph) == 6);
        kept.set_seed(seed);
        CHECK(kept.simulate(graph) == cost);
    }
    CHECK(gain > 0);
    CHECK(refuses("shortest delay", [] { NewSimulator(nullptr, 0.5f, 3, 2); }));
}

void has_each_kind_of_delay() {
    auto graph = graph_of(crossing);
    NewSimulator simulator(nullptr, 1, 2, 2);
    simulator.delay_type = DelayType::NO_DELAY;
    CHECK(simulator.simulate(graph) == 6);

    simulator.delay_type = DURATION_SUBSET_DELAY;
    simulator.delay_subset_portion = 1;
    CHECK(simulator.simulate(graph) == 10 && simulator.get_total_delays() == 4);

    // Each step adds 2 to a delay, and takes 1 from it.
    simulator.delay_type = UNIFORM_TEMPORAL_DELAY;
    simulator.reset(graph, {1, 0});
    CHECK(simulator.step() + simulator.step() + simulator.step() == 6 && !simulator.terminated());
    const AgentState& agent = simulator.agent_states[0];
    CHECK(agent.state_id == 1 && agent.delay_steps == 3);
    CHECK(simulator.get_remained_agents() == 2 && simulator.get_remained_dists() == 3);
}

void solves_with_the_baselines() {
    auto graph = delayed_crossing();
    auto groups = groups_of(graph);
    shared_ptr<Solver> milp = make_shared<MILPSolver>(16, -1, groups, 0.0);
    shared_ptr<Solver> cbs = make_shared<ConstrainedGraph::ConstrainedGraphSolver>(16);
    const auto solve_cg = [&] {
        const auto solver = dynamic_pointer_cast<ConstrainedGraph::ConstrainedGraphSolver>(cbs);
        solver->solve_cg(graph, "", "", "", {0, 0}, {5, 0});
    };
    CHECK(milp->get_group_manager() == groups && refuses("eps", [] { MILPSolver(1, -1, nullptr, 0.5f); }));
#ifdef HAS_BASELINES
    CHECK(cost_of(milp->solve(graph)) == 9 && cost_of(cbs->solve(graph)) == 9);
    CHECK(cost_of(MILPSolver(16, 1, groups).solve(graph)) == 16);
    // Agent 1 may enter the crossing as agent 0 leaves it, which saves a step in the plan's order.
    CHECK(printed_by(solve_cg) == "init cost: 15\nfinal cost: 9\n");
#ifdef STPG_ORIGINAL_HAS_JSON
    nlohmann::json stats;
    milp->write_stats(stats);
    CHECK(stats["sw_edge"] == 1 && stats["search_time"].is_number() && stats["explored_node"].is_null());
#endif
#else
    CHECK(refuses("--features baselines", [&] { milp->solve(graph); }) && refuses("--features baselines", solve_cg));
#endif
}

// The original's simulate reports success for any solve that returns before the timeout.
void an_unfinished_solve_never_returns_early() {
    auto graph = graph_of(grid_of_crossings(40));
    Astar solver(1);
    const auto start = steady_clock::now();
    solver.solve(graph);
    CHECK(solver.result().stop == STPG_STOP_BUDGET && steady_clock::now() - start >= seconds(1));
}

}  // namespace

int main() {
    counts_states_and_starts_anywhere();
    delays_at_later_states();
    writes_delays_as_repeats();
    switches_within_a_window();
    steps_in_lock_step();
    runs_under_random_delays();
    has_each_kind_of_delay();
    solves_with_the_baselines();
    an_unfinished_solve_never_returns_early();
}

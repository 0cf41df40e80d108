// A program written against the names of the C++ original. Its argument is a folder to write in.
#include <stpg/original.hpp>

#include "check.h"

namespace {

using Pairs = vector<pair<int, int>>;

// Whether the call throws an error that contains the text.
template <class Call>
bool refuses(const string& text, Call call) {
    try {
        call();
    } catch (const runtime_error& error) {
        return string(error.what()).find(text) != string::npos;
    }
    return false;
}

int cost_of(const shared_ptr<Graph>& graph) { return NewSimulator().simulate(graph); }

string write_plan(const string& folder, const string& text) {
    ofstream(folder + "/host.path") << text;
    return folder + "/host.path";
}

// The paper's example. The first agent passes (1,2) first, and is delayed by 2.
shared_ptr<Graph> example() {
    auto graph = construct_graph(make_shared<Paths>(Paths{
        {{{0, 2}, 0}, {{1, 2}, 1}, {{2, 2}, 2}},
        {{{1, 0}, 0}, {{1, 1}, 1}, {{1, 2}, 3}, {{1, 3}, 4}, {{1, 4}, 5}},
    }), false);
    graph->delay({2, 0});
    return graph;
}

void reads_a_plan(const string& folder) {
    const string plan =
        "Cost: 7\r\nAgent 0: (0,2)->(1,2)->(2,2)->\r\nAgent 1: (1,0)->(1,1)->(1,1)->(1,2)->(1,3)->(1,4)";
    auto graph = construct_graph(write_plan(folder, plan).c_str());
    CHECK(*graph->paths == *example()->paths);
    CHECK(graph->get_num_agents() == 2 && graph->get_num_states() == 8 && graph->get_num_states(1) == 5);
    CHECK(graph->get_global_state_id(1, 2) == 5 && graph->get_agent_state_id(3) == make_pair(1, 0));
    CHECK(cost_of(graph) == 7);
}

void tells_fixed_from_switchable_edges() {
    auto graph = example(), switchable = graph->copy();
    switchable->make_switchable();
    CHECK(graph->is_fixed() && graph->get_num_non_switchable_edges() == 1);
    CHECK(!switchable->is_fixed() && switchable->get_num_switchable_edges() == 1);
    CHECK((graph->get_non_switchable_in_neighbor_pairs(1, 2) == Pairs{{0, 2}, {1, 1}}));
    CHECK(switchable->get_non_switchable_type2_in_neighbor_pairs(1, 2).empty());

    GroupManager manager(switchable, *switchable->curr_states, "simple");
    CHECK((manager.groups == GroupManager::Groups{{manager.get_edge_id(2, 5)}, {manager.get_edge_id(6, 1)}}));

    switchable->update_curr_states({1, 1});
    CHECK(switchable->is_fixed() && switchable->get_non_switchable_type2_in_neighbor_pairs(1, 2).size() == 1);
    switchable->update_curr_states({2, 1});
    CHECK(switchable->get_num_non_switchable_edges() == 0 && *graph->curr_states == vector<int>({0, 0}));
}

void adds_delays_until_the_agent_moves() {
    auto graph = example();
    graph->delay({0.5f, 0});
    graph->update_curr_states({0, 1});
    CHECK(cost_of(graph) == 13);
    graph->update_curr_states({1, 1});
    CHECK(cost_of(graph) == 5);
}

template <class Engine>
void solves(bool counts_nodes) {
    auto graph = example(), switchable = graph->copy();
    switchable->make_switchable();
    auto groups = make_shared<GroupManager>(switchable, *switchable->curr_states, "all");
    shared_ptr<Solver> solver =
        make_shared<Engine>(16, true, "largest_diff", "wcg_greedy", true, true, 1.0f, 1.0f, -1, groups, 10u);
    auto solved = solver->solve(graph);

    NewSimulator simulator;
    CHECK(simulator.simulate(graph) == 11 && simulator.simulate(solved) == 9 && solved->is_fixed());
    CHECK((simulator.paths[0] == Pairs{{0, 2}, {0, 2}, {0, 2}, {0, 2}, {1, 2}, {2, 2}}));
    CHECK((solved->get_non_switchable_type2_in_neighbor_pairs(0, 1) == Pairs{{1, 3}}));
    CHECK(solver->get_group_manager() == groups);

    // A new delay turns the edge back.
    solved->delay({0, 9});
    CHECK(cost_of(solved) == 27 && cost_of(solver->solve(solved)) == 17);
#ifdef STPG_ORIGINAL_HAS_JSON
    nlohmann::json stats;
    solver->write_stats(stats);
    CHECK(stats["vertex"] == 8 && stats["search_time"].is_number() && stats.at("dfs_time").is_null());
    CHECK(counts_nodes ? stats["explored_node"] == 1 && stats["group"] == 1 : stats["explored_node"].is_null());
#else
    static_cast<void>(counts_nodes);
#endif
}

void honours_its_settings() {
    CHECK(cost_of(Astar().solve(example())) == 9);
    CHECK(cost_of(Astar(0).solve(example())) == 11);
    Astar near(16, true, "earliest", "zero", true, false, 1, 1, 1);
    CHECK(cost_of(near.solve(example())) == 11 && near.result().outcome == STPG_OUTCOME_FEASIBLE);

    // The order of the search shows in its nodes: here early termination needs none.
    auto late = example();
    late->delay({9, 0});
    Astar early(16, true, "default", "zero", true), thorough(16, true, "default", "zero", false);
    CHECK(cost_of(early.solve(late)) == cost_of(thorough.solve(late)));
    CHECK(early.result().generated <= 1 && thorough.result().expanded == 1);
}

void throws_where_the_original_exits(const string& folder) {
    auto graph = example();
    CHECK(refuses("default, largest_diff, earliest, random, conflict", [] { Astar(1, true, "best"); }));
    CHECK(refuses("none, simple, simple_merge, all", [&] { GroupManager(graph, *graph->curr_states, "full"); }));
    CHECK(refuses("only one of", [&] { Astar(1, true, "default", "zero", true, true, 2, 2).solve(graph); }));
    CHECK(refuses("1 delays for 2 agents", [&] { graph->delay({1}); }));
    CHECK(refuses("delay of agent 1", [&] { graph->delay({1, -1}); }));
    CHECK(refuses("agent 0 has no state 3", [&] { graph->update_curr_states({3, 0}); }));
    CHECK(refuses("cannot have reached", [&] { graph->update_curr_states({0, 2}); }));
    CHECK(cost_of(graph) == 11);

    const auto load = [&](const char* text) { return [=] { construct_graph(write_plan(folder, text).c_str()); }; };
    CHECK(refuses("line 2: timestep 1", load("\nAgent 0: (0,0)->(0,x)->")));
    CHECK(refuses("both at (0,1)", load("Agent 0: (0,0)->(0,1)->(1,1)\nAgent 1: (0,2)->(0,1)->(0,0)")));
    CHECK(refuses("cannot read", [&] { construct_graph((folder + "/missing.path").c_str()); }));
}

}  // namespace

int main(int argc, char** argv) {
    const string folder = argc > 1 ? argv[1] : ".";
    reads_a_plan(folder);
    tells_fixed_from_switchable_edges();
    adds_delays_until_the_agent_moves();
    solves<Astar>(true);
    solves<FastSolver>(false);
    honours_its_settings();
    throws_where_the_original_exits(folder);
}

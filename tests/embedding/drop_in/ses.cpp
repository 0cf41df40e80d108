// A program that includes the first release's headers by their own paths, and calls what its program calls.
#include "ADG/ADG_utilities.h"
#include "ADG/generate_ADG.h"
#include "Algorithm/Astar.h"
#include "Algorithm/simulator.h"
#include "graph/graph.h"
#include "support.hpp"
#include "types.h"

// The program defines these two. Here every agent under way is delayed once `p` of them are left.
int Simulator::step_wdelay(int p, bool* delay_mark, vector<int>& delayed_agents) {
    vector<int> movable(states.size());
    delayed_agents.assign(states.size(), 0);
    *delay_mark = checkMovable(movable, delayed_agents) == p;
    return *delay_mark ? 0 : step(false);
}

int Simulator::simulate_wdelay(int p, int dlow, int dhigh, ofstream& stats, ofstream&, ofstream&, ofstream& setup,
                               int timeout) {
    vector<int> delayed_agents;
    for (bool is_delayed = false; !is_delayed;) step_wdelay(p, &is_delayed, delayed_agents);
    int switchable = 0;
    ADG delayed = construct_delayed_ADG(adg, dlow, dhigh, delayed_agents, states, &switchable, setup);
    Astar search(timeout, true);
    ADG solved = search.startExplore(delayed, switchable);
    search.print_stats(stats);
    return Simulator(solved, states).print_soln();
}

namespace {

using Pairs = vector<pair<int, int>>;

ADG adg_of(const string& plan) { return construct_ADG(plan_file(plan)); }

ADG fixed_copy(ADG& adg) {
    ADG copy = copy_ADG(adg);
    set_switchable_nonSwitchable(get<0>(copy));
    return copy;
}

// Agent 0 is delayed by 5 in this state.
ADG delayed_crossing(int state, int& switchable) {
    ofstream setup("setup.txt");
    return construct_delayed_ADG(adg_of(crossing), 5, 5, {1, 0}, {state, 0}, &switchable, setup);
}

void describes_a_plan() {
    ADG adg = adg_of(crossing);
    CHECK(get_agentCnt(adg) == 2 && get_stateCnt(adg, 1) == 3 && get_totalStateCnt(adg) == 6);
    CHECK(get<3>(get<0>(adg)) == 6 && get<1>(adg)[1][1].second == 3 && get<2>(adg) == vector<int>{3, 6});
    CHECK(same_locations(get_state_target(adg, 1, 2), {1, 2}) && compute_vertex(get<2>(adg), 1, 1) == 4);
    CHECK(compute_agent_state(get<2>(adg), 3) == make_pair(1, 0) && compute_agent_state(get<2>(adg), 6).first == -1);
    CHECK(get_switchable_inNeibPair(adg, 1, 1) == Pairs{{0, 2}});
    CHECK(get_switchable_outNeibPair(adg, 0, 2) == Pairs{{1, 1}});
    CHECK(get_nonSwitchable_inNeibPair(adg, 1, 1) == Pairs{{1, 0}} && get_nonSwitchable_outNeibPair(adg, 0, 2).empty());
    CHECK(get_inNeibPair(adg, 1, 1) == Pairs{{0, 2}, {1, 0}} && get_outNeibPair(adg, 0, 2) == Pairs{{1, 1}});
    CHECK(is_type2_edge(adg, 0, 2, 1, 1) && get_type1_edge(get<0>(adg), 1, 2) && !get_type1_edge(get<0>(adg), 2, 3));
}

void fixes_edges() {
    ADG adg = adg_of(crossing), shared = adg, reversed = copy_ADG(adg);
    // Nobody waits for a switchable edge.
    CHECK(Simulator(adg).print_soln() == 4);
    fix_type2_edge(adg, 0, 2, 1, 1);
    fix_type2_edge_reversed(reversed, 0, 2, 1, 1);
    CHECK(get_type2_nonSwitchable_edge(get<0>(shared), 2, 4) && !get_type2_switchable_edge(get<0>(shared), 2, 4));
    CHECK(is_type2_edge(reversed, 1, 2, 0, 1) && !is_type2_edge(reversed, 0, 2, 1, 1));
    CHECK(Simulator(adg).print_soln("paths.txt") == 6);
    CHECK(content_of("paths.txt") == string("step=2\nstep=2\nstep=1\nstep=1\n") + crossing);

    rem_type2_nonSwitchable_edge(get<0>(adg), 2, 4);
    set_type2_switchable_edge(get<0>(adg), 2, 4);
    CHECK(get_switchable_inNeib(get<0>(adg), 4) == set<int>{2});
    CHECK(get_nonSwitchable_inNeib(get<0>(adg), 4) == set<int>{3});
    free_underlying_graph(adg);
    CHECK(refuses("was freed", [&] { copy_ADG(adg); }) && Simulator(shared).print_soln() == 4);
}

void solves(bool fast_version) {
    int switchable = 0;
    ADG delayed = delayed_crossing(0, switchable);
    CHECK(switchable == 1 && get_stateCnt(delayed, 0) == 8 && content_of("setup.txt") == "5\n0\n");
    Astar search(90, fast_version);
    CHECK(Simulator(search.startExplore(delayed, switchable)).print_soln() == 9 && search.result().lower_bound == 9);
    CHECK(Simulator(fixed_copy(delayed)).print_soln() == 16);
    ostringstream stats;
    search.print_stats(stats);
    const string line = stats.str();
    CHECK(count(line.begin(), line.end(), ',') == 11 && (line[0] != ',') == fast_version);
    CHECK(line.substr(line.size() - 13) == ",11,1,,,,,,,\n");

    // An edge that the host has fixed stays.
    fix_type2_edge(delayed, 0, 7, 1, 1);
    CHECK(Simulator(search.startExplore(delayed, 0)).print_soln() == 16);
}

void keeps_that_releases_model_of_a_delay() {
    // Agent 0 is on the crossing, and agent 1 is let in after the first repeat.
    int switchable = 0;
    ADG delayed = delayed_crossing(1, switchable);
    CHECK(switchable == 1 && is_type2_edge(delayed, 0, 2, 1, 1));
    CHECK(Simulator(fixed_copy(delayed)).print_soln() == 11);
    CHECK(Simulator(fixed_copy(delayed), {1, 0}).print_soln() == 9);
    // Only once it has left is the edge fixed.
    delayed_crossing(2, switchable);
    CHECK(switchable == 0);
}

void runs_the_programs_own_members() {
    ADG adg = adg_of(crossing);
    ofstream stats("stats.csv"), unused, setup("setup.txt");
    CHECK(Simulator(fixed_copy(adg)).simulate_wdelay(1, 4, 4, stats, unused, unused, setup, 90) == 6);
    setup.close();
    CHECK(content_of("setup.txt") == "0\n4\n" && content_of("stats.csv").find(",10,0,") != string::npos);
}

void throws_where_that_release_exits() {
    ADG adg = adg_of(crossing);
    int switchable = 0;
    ostringstream setup;
    CHECK(refuses("shortest delay", [&] { construct_delayed_ADG(adg, 2, 1, {1, 0}, {0, 0}, &switchable, setup); }));
    CHECK(refuses("has no state 3", [&] { construct_delayed_ADG(adg, 1, 2, {1, 0}, {3, 0}, &switchable, setup); }));
    CHECK(setup.str().empty());
    CHECK(refuses("no vertex 6", [&] { set_type2_switchable_edge(get<0>(adg), 1, 6); }));
    CHECK(refuses("agent 2 has no state", [&] { get_stateCnt(adg, 2); }));
    CHECK(refuses("cannot read", [] { construct_ADG("missing.txt"); }));
    CHECK(refuses("both at (0,1)", [] { adg_of("Agent 0: (0,0)->(0,1)->(1,1)\nAgent 1: (0,2)->(0,1)->(0,0)"); }));
    CHECK(refuses("deadlocks", [] { Simulator(adg_of(rotation)).print_soln(); }));
    CHECK(refuses<invalid_argument>("no solution found", [] { Astar().startExplore(adg_of(rotation), 0); }));
}

// That release's program reports the costs of any solve that returns before the timeout as the best.
void an_unfinished_solve_never_returns_early() {
    const ADG adg = adg_of(grid_of_crossings(40));
    Astar search(1, true);
    const auto start = steady_clock::now();
    search.startExplore(adg, 0);
    CHECK(search.result().stop == STPG_STOP_BUDGET && steady_clock::now() - start >= seconds(1));
}

}  // namespace

int main() {
    describes_a_plan();
    fixes_edges();
    solves(true);
    solves(false);
    keeps_that_releases_model_of_a_delay();
    runs_the_programs_own_members();
    throws_where_that_release_exits();
    an_unfinished_solve_never_returns_early();
}

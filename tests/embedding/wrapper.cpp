// Every method of stpg.hpp, with and without exceptions. Usage: wrapper SCRATCH_FOLDER
#include <stdexcept>
#include <stpg.hpp>

#include "check.h"

using namespace std::chrono_literals;
using Ticks = std::vector<int64_t>;

stpg::Graph paper_example(const stpg::Settings &settings = {}) {
    stpg::Graph graph = stpg::Graph::create(settings).value();
    CHECK(graph.add_path({'A', 'G', 'H'}).value() == 0 && graph.add_path({'E', 'F', 'F', 'G', 'C', 'D'}).value() == 1);
    CHECK(graph.report_delay(0, 2));
    return graph;
}

stpg_visit at(uint64_t location) { return {location, 0, 0, 0, 0}; }

void ownership() {
    std::vector<std::string> log;
    stpg::Graph copy;
    const stpg_graph replaced = copy.handle();
    {
        stpg::Settings settings;
        settings.on_log = [&](uint32_t, const char *message) { log.emplace_back(message); };
        copy = paper_example(settings).clone().value();
    }
    CHECK(stpg_cancel(replaced) == STPG_ERROR_HANDLE);
    const stpg::Result<> failed = copy.report_stuck(7);
    CHECK(!failed && failed.status() == STPG_ERROR_NOT_FOUND && log == std::vector<std::string>{failed.message()});

    const stpg::Graph moved = std::move(copy);
    CHECK(moved.graph_info()->vertices == 8 && copy.graph_info().status() == STPG_ERROR_HANDLE);
}

void solving() {
    stpg::Graph graph = paper_example();
    CHECK(graph.solve(0s)->cost == 11 && graph.solve(-1h)->cost == 11 && graph.prepare() && graph.cancel());
    CHECK(graph.clone()->solve(std::chrono::hours::max())->cost == 9);
    CHECK(graph.edge_groups()->size() == 1 && graph.edge_groups()->at(0).edge.to_vertex == 2);

    stpg::Options options;
    options.on_progress = [](const stpg_progress &progress) { return progress.cost != 11; };
    CHECK(graph.solve(stpg::no_limit, options)->stop == STPG_STOP_CANCELLED);
#if STPG_HAS_EXCEPTIONS
    std::string caught;
    options.on_progress = [](const stpg_progress &) -> bool { throw std::runtime_error("mine. "); };
    try { (void)graph.solve(1s, options); } catch (const std::runtime_error &error) { caught += error.what(); }
    try { graph.report_stuck(7).check(); } catch (const stpg::Error &error) { caught += error.what(); }
    CHECK(caught == "mine. there is no agent 7: the graph has 2");
#endif
    CHECK(graph.solve(stpg::no_limit)->outcome == STPG_OUTCOME_OPTIMAL && graph.deadlock()->empty());
    CHECK(graph.edges(STPG_EDGES_REVERSED)->at(0).from_vertex == 3 && graph.visitors('G')->at(0).agent == 1);
    CHECK(graph.arrivals(0).value() == Ticks{0, 4, 5} && graph.arrival(1, 4).value() == 4);
    CHECK(graph.schedule()->size() == 8 && graph.waits(0)->at(0).awaited_vertex == 3);
    CHECK(graph.go_first(0, 1) && graph.visitors('G')->at(0).agent == 0);
}

void moving() {
    stpg::Graph graph = paper_example();
    CHECK(graph.clearances(5)->size() == 1 && graph.clearance(1, 5)->vertex == 1 && graph.clearance(0)->vertex == 0);
    CHECK(graph.commit_clearances()->at(0).agent == 1 && graph.agent_info(1)->activity == STPG_ACTIVITY_MOVING);
    CHECK(graph.commit(1, 2).status() == STPG_ERROR_STATE && graph.advance_clock(2) && graph.commit_batch({{0, 2}}));
    CHECK(graph.report_travel_left(0, 3) && graph.arrival(0, 1).value() == 3);
    CHECK(graph.report_progress(1, 1) && graph.report_progress_batch({{0, 1}}) && graph.report_progress_batch({}));
    CHECK(graph.report_stuck(0) && graph.arrival(1, 2).value() == STPG_UNKNOWN);
}

void changing() {
    stpg::Graph graph;
    CHECK(graph.add_route({at(1), at(2)}, 3).value() == 0 && graph.add_route({at(5), at(6)}).value() == 1);
    CHECK(graph.append_route(0, {at(3), at(4)}).value() == 3 && graph.replace_route(0, {at(8), at(9)}).value() == 2);
    CHECK(graph.set_travel_times(0, 1, {10, 20}) && graph.set_dwell_times(0, 1, {5}) && graph.set_weight(0, 2));
    CHECK(graph.route(0)->at(1).location == 8 && graph.arrivals(0).value() == Ticks{0, 10, 35});
    CHECK(graph.add_edge({0, 2, 1, 1, 7, 0, 0}) && graph.solve(1s)->cost == 2 * 35 + 42);
    CHECK(graph.add_edge_batch({{1, 1, 0, 1, 1, 0, 0}}).status() == STPG_ERROR_DEADLOCK);
    CHECK(graph.set_route_end(1, STPG_END_LEAVES) && graph.agent_info(1)->end == STPG_END_LEAVES);
    CHECK(graph.remove_agent(0) && graph.arrival(1, 1).value() == 1);
}

void further_locations() {
    const stpg_visit also{7, 0, 0, 0, STPG_VISIT_ALSO}, passing{8, 0, 0, 0, STPG_VISIT_PASSING};
    stpg::Graph graph;
    CHECK(graph.add_route({at(1), at(2), also, passing, at(3)}) && graph.route(0)->at(2).flags == STPG_VISIT_ALSO);
    CHECK(graph.add_route({at(4), at(7), at(5)}) && graph.add_route({at(6), at(8), at(9)}));
    CHECK(graph.arrivals(1).value() == Ticks{0, 3, 4} && graph.arrivals(2).value() == Ticks{0, 2, 3});
    CHECK(graph.add_route({also, at(20)}).status() == STPG_ERROR_ARGUMENT);
    const char *diagonals = "Agent 0: (0,0)->(1,1)->\nAgent 1: (0,1)->(0,1)->(0,1)->(1,0)->";
    CHECK(stpg::Graph::load_buffer(diagonals)->cost().value() == 3);
}

void zones_and_lengths() {
    stpg::Graph room;
    CHECK(room.add_zone(50, {51, 52, 53, 54}));
    CHECK(room.add_route({at(1), at(51), at(52), at(53), at(2)}) && room.set_travel_times(0, 1, {10, 40, 40, 10}));
    CHECK(room.add_route({at(3), at(54), at(4)}) && room.set_travel_times(1, 1, {15, 15}));
    CHECK(room.solve(stpg::no_limit)->cost == 160 && room.visitors(50)->at(0).agent == 1);
    CHECK(room.add_zone(60, {1, 3}).status() == STPG_ERROR_COLLISION);

    stpg::Graph train;
    CHECK(train.add_route({at(1), at(2), at(3)}) && train.add_route({at(10), at(2), at(11)}) && train.set_length(0, 2));
    CHECK(train.solve(stpg::no_limit)->cost == 6 && train.visitors(2)->at(0).agent == 1);
    CHECK(train.set_length(0, 0).status() == STPG_ERROR_RANGE && train.agent_info(0)->length == 2);
}

void discs() {
    stpg::Graph graph;
    CHECK(graph.add_path({1, 2}) && graph.add_path({3, 4}) && graph.cost().value() == 2);
    CHECK(graph.set_radius(0, 0.6).status() == STPG_ERROR_ARGUMENT);
    CHECK(graph.set_positions({{1, -2, 0}, {2, 2, 0}, {3, 0, -2}, {4, 0, 2}}) && graph.set_radius(0, 0.6));
    CHECK(graph.solve(stpg::no_limit)->cost == 3 && graph.agent_info(0)->radius == 0.6);
}

void times() {
    stpg::Graph lift;
    CHECK(lift.add_path({1, 50, 2}) && lift.add_path({3, 3, 3, 50, 4}) && lift.set_gap(50, 30));
    CHECK(lift.report_progress(0, 2) && lift.clearances()->empty() && lift.arrival(1, 2).value() == 32);
    CHECK(lift.set_earliest(1, 2, 40) && lift.arrival(1, 2).value() == 41);
    CHECK(lift.set_due(1, 35) && lift.agent_info(1)->due == 35 && lift.cost().value() == 6);
    CHECK(lift.set_due(1, STPG_UNKNOWN) && lift.agent_info(1)->due == STPG_UNKNOWN && lift.cost().value() == 41);

    stpg::Options options;
    options.objective = STPG_OBJECTIVE_MAKESPAN;
    CHECK(paper_example().solve(stpg::no_limit, options)->cost == 5);
}

void rotating() {
    const auto ring = [](uint32_t mode) {
        stpg::Settings settings;
        settings.mode = mode;
        stpg::Graph graph = stpg::Graph::create(settings).value();
        CHECK(graph.add_path({1, 2}) && graph.add_path({2, 3}) && graph.add_path({3, 1}));
        return graph;
    };
    CHECK(ring(STPG_MODE_STRICT).solve(stpg::no_limit)->flags & STPG_RESULT_RUNS_WITH_ROTATIONS);
    stpg::Graph graph = ring(STPG_MODE_STRICT_WITH_ROTATIONS);
    CHECK(graph.solve(stpg::no_limit)->rotations_left == 1 && graph.cost().value() == 3);
    CHECK(graph.rotations()->size() == 3 && graph.rotations()->at(2).vertex == 1 && graph.clearance(2)->rotation == 0);
}

std::vector<stpg_visit> stops(std::initializer_list<uint64_t> locations) {
    std::vector<stpg_visit> visits;
    for (const uint64_t location : locations) visits.push_back(at(location));
    return visits;
}

bool is_only(const std::vector<stpg_vertex> &list, uint32_t agent, uint32_t vertex) {
    return list.size() == 1 && list[0].agent == agent && list[0].vertex == vertex;
}

void found_elsewhere() {
    stpg::Graph graph;
    CHECK(graph.add_path({1, 2, 3, 4, 5}) && graph.add_path({10, 11, 12}));
    CHECK(graph.report_progress_batch({{0, 1}, {1, 1}}));
    stpg::Graph granted = graph.clone().value();
    CHECK(graph.report_position(1, 4)->empty() && graph.clearance(0, 9)->vertex == 2);
    CHECK(graph.report_progress(1, 1) && graph.agent_info(1)->reached == 3 && graph.route(1)->at(0).location == 4);
    const stpg_held_up held = graph.held_up()->at(0);
    CHECK(held.agent == 0 && held.vertex == 3 && held.by == 1 && held.has_location && held.location == 4);

    CHECK(granted.commit(0, 4) && is_only(granted.report_position(1, 4).value(), 0, 2));
    CHECK(granted.report_position(7, 4).status() == STPG_ERROR_NOT_FOUND);
}

void revoking_and_blocking() {
    stpg::Graph graph;
    CHECK(graph.add_path({1, 2, 3, 4, 5, 6}) && graph.commit(0, 4) && graph.report_progress(0, 1));
    CHECK(graph.add_route(stops({13, 4, 14})) && graph.revoke(0, 1)->empty());
    CHECK(graph.revoke(0, 0).status() == STPG_ERROR_STATE);
    CHECK(graph.report_stuck(0) && graph.solve(stpg::no_limit) && graph.arrival(1, 2).value() == 2);

    CHECK(graph.commit(1, 2) && is_only(graph.block(14).value(), 1, 1) && graph.blocked()->at(0) == 14);
    CHECK(graph.held_up()->at(0).by == STPG_NO_AGENT && graph.arrival(1, 2).value() == STPG_UNKNOWN);
    CHECK(graph.unblock(14) && graph.blocked()->empty() && graph.arrival(1, 2).value() == 2);

    stpg::Graph empty;
    CHECK(empty.block(3)->empty() && empty.blocked()->at(0) == 3);
}

void tasks() {
    stpg::Graph graph;
    CHECK(graph.add_path({1}) && graph.add_path({9}));
    const stpg::Result<uint32_t> refused = graph.replace_route(0, stops({2, 3, 4, 9}));
    CHECK(!graph.report_stuck(7).refusal() && !graph.cost().refusal());
    const stpg_refusal why = refused.refusal().value();
    CHECK(why.agent == 0 && why.by == 1 && why.cause == STPG_CAUSE_PARKS && why.has_location && why.location == 9);
#if STPG_HAS_EXCEPTIONS
    std::optional<stpg_refusal> caught;
    try { refused.check(); } catch (const stpg::Error &error) { caught = error.refusal(); }
    CHECK(caught && caught->by == 1 && caught->location == 9);
#endif
    CHECK(graph.replace_routes({{0, stops({2, 3, 4, 9})}, {1, stops({8, 7, 6, 1}), STPG_END_LEAVES}}));
    CHECK(graph.cost().value() == 8 && graph.agent_info(1)->end == STPG_END_LEAVES && graph.replace_routes({}));

    const std::vector<stpg_visit> task{{20, 0, 5, 0, 0}, {21, 0, 0, 0, STPG_VISIT_WAY_OUT}};
    CHECK(graph.quote_route(1, task).value() == 5 && graph.cost().value() == 8 && graph.replace_route(1, task));
    CHECK(graph.agent_info(1)->goal == 1 && graph.clearance(1, 9)->vertex == 1);
}

void patience() {
    stpg::Graph graph;
    CHECK(graph.add_route(stops({1, 2, 3})) && graph.add_route(stops({10, 2, 11})));
    CHECK(graph.set_patience(10) && graph.report_delay(0, 14) && graph.advance_clock(10));
    CHECK(graph.graph_info()->patience == 10 && graph.agent_info(1)->waited == 10);
    CHECK(graph.add_route(stops({2, 30})).refusal().value().cause == STPG_CAUSE_PATIENCE);
    CHECK(graph.set_patience(STPG_UNKNOWN) && graph.add_route(stops({2, 30})));
}

void files(const std::string &folder) {
    stpg::LoadOptions options, tracker;
    tracker.scenario = "0 m 4 1 0 0 3 0 3";
    tracker.scenario_size = 17;
    CHECK(stpg::Graph::load_buffer("agents,path\n1,3r", {}, tracker));
    options.move_time = 10;
    stpg::Graph graph = stpg::Graph::load_buffer("Agent 0: (0,1)->(1,1)", {}, options).value();
    CHECK(graph.location_name(STPG_CELL(1, -2)).value() == "(1,-2)");
    CHECK(graph.report_situation_buffer(R"({"delay_steps": [5]})"));
    CHECK(graph.report_situation_file(folder + "/none").status() == STPG_ERROR_IO);
    CHECK(graph.save_file(STPG_FORMAT_STATE, folder + "/state.json"));
    CHECK(stpg::Graph::load_file(folder + "/state.json")->arrival(0, 1).value() == 15);
    CHECK(graph.save_buffer(STPG_FORMAT_DOT)->find("digraph") != std::string::npos);
    CHECK(stpg::Graph::load_buffer("Agent 0: (0,").status() == STPG_ERROR_FORMAT);
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    ownership();
    solving();
    moving();
    changing();
    further_locations();
    zones_and_lengths();
    discs();
    times();
    rotating();
    found_elsewhere();
    revoking_and_blocking();
    tasks();
    patience();
    files(argv[1]);
}

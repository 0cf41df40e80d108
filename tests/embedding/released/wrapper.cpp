// A program written against stpg.hpp of 1.0.0, with or without exceptions. It runs in a copy of `inputs`.
#include <stpg.hpp>
#include <type_traits>

#include "../check.h"

using namespace std::chrono_literals;
using stpg::Graph;
using stpg::Result;
using Ticks = std::vector<int64_t>;

static_assert(stpg::no_limit == std::chrono::microseconds(STPG_NO_LIMIT));
static_assert(std::is_nothrow_move_constructible_v<Graph> && std::is_move_assignable_v<Graph>);
static_assert(std::is_base_of_v<std::exception, stpg::Error> && std::is_same_v<Result<>, Result<std::monostate>>);
static_assert(std::is_convertible_v<stpg::Settings *, stpg_settings *>);
static_assert(std::is_convertible_v<stpg::LoadOptions *, stpg_load_options *>);
static_assert(std::is_convertible_v<stpg::Options *, stpg_options *>);
static_assert(noexcept(std::declval<const Graph &>().handle()) && noexcept(std::declval<const Result<> &>().status()));

// The value of a call that succeeds, and returns exactly a Result<T>.
template <class T, class Given>
T the(Given result) {
    static_assert(std::is_same_v<Given, Result<T>>);
    CHECK(result);
    return std::move(result).value();
}

template <class T, class Given>
std::vector<T> all(Given result) {
    return the<std::vector<T>>(std::move(result));
}

void done(const Result<> &result) { CHECK(result); }

// The paper's example. The plan's order costs 11, and the only other one 9.
Graph example(const stpg::Settings &settings = {}) {
    Graph graph = the<Graph>(Graph::create(settings));
    CHECK(the<uint32_t>(graph.add_path({'A', 'G', 'H'})) == 0);
    CHECK(the<uint32_t>(graph.add_path({'E', 'F', 'F', 'G', 'C', 'D'})) == 1);
    done(graph.report_delay(0, 2));
    return graph;
}

stpg_visit at(uint64_t location) { return {location, 0, 0, 0, 0}; }

void results() {
    const stpg::Error error(STPG_ERROR_IO, std::string("mine"));
    const Result<std::string> failed = error, fixed = std::string("text");
    CHECK(error.status() == STPG_ERROR_IO && error.what() == std::string("mine"));
    CHECK(!failed && failed.status() == STPG_ERROR_IO && failed.message() == std::string("mine"));
    CHECK(fixed.status() == STPG_OK && *fixed.message() == 0 && fixed.value() == "text" && fixed->size() == 4);
    Result<std::string> open = fixed;
    open.value() += "s";
    open->append("!");
    open.check();
    CHECK(std::move(open).value() == "texts!");
#if STPG_HAS_EXCEPTIONS
    int caught = 0;
    try { failed.check(); } catch (const stpg::Error &thrown) { caught += thrown.status() == STPG_ERROR_IO; }
    try { (void)failed.value(); } catch (const stpg::Error &) { ++caught; }
    stpg::Options options;
    options.on_progress = [](const stpg_progress &) -> bool { throw 7; };
    try { (void)example().solve(stpg::no_limit, options); } catch (int) { ++caught; }
    CHECK(caught == 3);
#elif defined(__cpp_exceptions)
#error "STPG_HAS_EXCEPTIONS is not set"
#endif
}

void owning() {
    int errors = 0;
    stpg::Settings settings;
    settings.log_level = STPG_LOG_ERROR;
    settings.on_log = [&](uint32_t level, const char *message) { errors += level == STPG_LOG_ERROR && *message; };
    Graph copy;
    const stpg_graph replaced = copy.handle();
    {
        const Graph original = example(settings);
        copy = the<Graph>(original.clone());
    }
    CHECK(copy.report_stuck(7).status() == STPG_ERROR_NOT_FOUND && errors == 1);
    const Graph moved = std::move(copy);
    CHECK(stpg_cancel(moved.handle()) == STPG_OK && stpg_cancel(replaced) == STPG_ERROR_HANDLE);
}

void solving() {
    Graph graph = example();
    const Graph &view = graph;
    stpg::Options options;
    options.engine = STPG_ENGINE_IGSES;
    done(graph.prepare());
    done(graph.prepare(options));
    done(graph.cancel());
    CHECK(the<stpg_result>(graph.solve(0s)).cost == 11 && example().solve(1.5min, options)->cost == 9);
    options.on_progress = [](const stpg_progress &progress) { return progress.lower_bound > 9; };
    CHECK(example().solve(stpg::no_limit, options)->stop == STPG_STOP_CANCELLED);
    CHECK(graph.solve(stpg::no_limit)->outcome == STPG_OUTCOME_OPTIMAL && the<int64_t>(view.cost()) == 9);

    CHECK(all<stpg_edge>(view.edges(STPG_EDGES_REVERSED)).at(0).from_vertex == 3);
    CHECK(all<stpg_grouped_edge>(view.edge_groups()).size() == 1 && view.edge_groups(STPG_GROUPING_NONE)->size() == 1);
    CHECK(all<int64_t>(view.arrivals(0)) == Ticks{0, 4, 5} && the<int64_t>(view.arrival(1, 4)) == 4);
    CHECK(all<stpg_arrival>(view.schedule()).size() == 8 && all<stpg_wait>(view.deadlock()).empty());
    CHECK(all<stpg_wait>(view.waits(0)).at(0).awaited_vertex == 3);
    CHECK(all<stpg_vertex>(view.visitors('G')).at(0).agent == 1);
    done(graph.go_first(0, 1));
    CHECK(view.cost().value() == 11);
}

void moving() {
    Graph graph = example();
    const Graph &view = graph;
    CHECK(all<stpg_clearance>(view.clearances()).size() == 1 && view.clearances(5)->at(0).vertex == 1);
    CHECK(all<stpg_clearance>(graph.commit_clearances()).at(0).agent == 1);
    CHECK(the<stpg_agent_info>(view.agent_info(1)).activity == STPG_ACTIVITY_MOVING);
    CHECK(graph.commit(1, 2).status() == STPG_ERROR_STATE);
    done(graph.advance_clock(2));
    CHECK(the<stpg_clearance>(view.clearance(0)).vertex == 1 && view.clearance(0, 2)->vertex == 2);
    done(graph.commit(0, 1));
    done(graph.commit_batch({{0, 1}, {1, 1}}));
    CHECK(graph.commit_clearances(2)->at(0).vertex == 2 && view.agent_info(0)->committed == 2);
    done(graph.report_travel_left(0, 3));
    CHECK(view.arrival(0, 1).value() == 3 && the<stpg_graph_info>(view.graph_info()).clock == 2);
    done(graph.report_progress(1, 1));
    done(graph.report_progress_batch({{0, 1}}));
    done(graph.report_stuck(0));
    CHECK(view.agent_info(1)->reached == 1 && view.arrival(1, 2).value() == STPG_UNKNOWN);
}

void changing() {
    Graph graph;
    const Graph &view = graph;
    CHECK(the<uint32_t>(graph.add_route({at(1), at(2)}, 3, STPG_END_LEAVES)) == 0 && graph.add_route({at(5), at(6)}));
    CHECK(view.agent_info(0)->weight == 3 && view.agent_info(0)->end == STPG_END_LEAVES);
    CHECK(view.agent_info(1)->weight == 1 && view.agent_info(1)->end == STPG_END_PARKS);
    CHECK(the<uint32_t>(graph.append_route(0, {at(3)})) == 2 && view.agent_info(0)->end == STPG_END_PARKS);
    CHECK(graph.append_route(0, {at(4)}, STPG_END_LEAVES) && graph.replace_route(0, {at(7)}, STPG_END_LEAVES));
    CHECK(the<uint32_t>(graph.replace_route(0, {at(8), at(9)})) == 2 && view.agent_info(0)->end == STPG_END_PARKS);
    done(graph.set_travel_times(0, 1, Ticks{10, 20}));
    done(graph.set_dwell_times(0, 1, Ticks{5}));
    done(graph.set_weight(0, 2));
    done(graph.add_edge({0, 2, 1, 1, 7, 0, 0}));
    CHECK(all<stpg_visit>(view.route(0)).at(1).location == 8 && view.cost().value() == 2 * 35 + 42);
    CHECK(graph.add_edge_batch({{1, 1, 0, 1, 1, 0, 0}}).status() == STPG_ERROR_DEADLOCK);
    done(graph.set_route_end(1, STPG_END_LEAVES));
    done(graph.remove_agent(0));
    CHECK(view.agent_info(1)->end == STPG_END_LEAVES && view.cost().value() == 1);
}

void files() {
    Graph graph = the<Graph>(Graph::load_file(std::string("plan.txt")));
    const Graph &view = graph;
    done(graph.report_situation_file(std::string("late.json")));
    done(view.save_file(STPG_FORMAT_STATE, std::string("state.json")));
    done(graph.report_situation_buffer(std::string_view(R"({"delay_steps": [0, 0]})")));
    const std::string state = the<std::string>(view.save_buffer(STPG_FORMAT_STATE));
    CHECK(Graph::load_file("state.json")->cost().value() == 16);
    CHECK(the<Graph>(Graph::load_buffer(std::string_view(state))).cost().value() == 6);
    CHECK(the<std::string>(view.location_name(STPG_CELL(1, -2))) == "(1,-2)");

    stpg::Settings settings;
    stpg::LoadOptions options;
    settings.mode = STPG_MODE_FOLLOWING;
    options.move_time = 10;
    CHECK(Graph::load_file("rotation.txt", settings, options)->cost().value() == 40);
    CHECK(Graph::load_buffer("Agent 0: (0,1)->(1,1)", settings, options)->cost().value() == 10);
    CHECK(Graph::load_buffer("Agent 0: (0,", settings).status() == STPG_ERROR_FORMAT);
}

int main() {
    results();
    owning();
    solving();
    moving();
    changing();
    files();
}

/* A program built against stpg.h of 1.0.0, which calls each of its functions. It runs in a copy of `inputs`. */
#include <string.h>

#include "../check.h"
#include "stpg.h"

#define OK(call) CHECK((call) == STPG_OK)
#define ROOM 16

static int64_t cost_of(stpg_graph graph) {
    int64_t cost;
    OK(stpg_get_cost(graph, &cost));
    return cost;
}

static stpg_agent_info info_of(stpg_graph graph, uint32_t agent) {
    stpg_agent_info info = STPG_AGENT_INFO_INIT;
    OK(stpg_get_agent_info(graph, agent, &info));
    return info;
}

/* The paper's example. The plan's order costs 11, and the only other one 9. */
static stpg_graph example(const stpg_settings *settings) {
    const uint64_t first[] = {'A', 'G', 'H'}, second[] = {'E', 'F', 'F', 'G', 'C', 'D'};
    stpg_graph graph;
    uint32_t agent;
    OK(stpg_create(settings, &graph));
    OK(stpg_add_path(graph, first, 3, NULL));
    OK(stpg_add_path(graph, second, 6, &agent));
    OK(stpg_report_delay(graph, 0, 2));
    CHECK(agent == 1);
    return graph;
}

static void count_errors(uint32_t level, const char *message, void *errors) {
    *(int *)errors += level == STPG_LOG_ERROR && *message;
}

static int32_t stop_at_once(const stpg_progress *progress, void *original_cost) {
    *(int64_t *)original_cost = progress->cost;
    return 1;
}

static void owning(void) {
    stpg_settings settings = STPG_SETTINGS_INIT;
    stpg_graph graph, copy;
    int errors = 0;
    settings.log_level = STPG_LOG_ERROR;
    settings.log = count_errors;
    settings.log_context = &errors;
    graph = example(&settings);
    OK(stpg_clone(graph, &copy));
    OK(stpg_destroy(graph));
    CHECK(stpg_cancel(graph) == STPG_ERROR_HANDLE && cost_of(copy) == 11);
    CHECK(stpg_report_stuck(copy, 7) == STPG_ERROR_NOT_FOUND && *stpg_last_error() && errors == 1);
    CHECK(stpg_version() / 10000 == STPG_VERSION / 10000);
    OK(stpg_destroy(copy));
}

static void solving(void) {
    const stpg_graph graph = example(NULL);
    stpg_options options = STPG_OPTIONS_INIT;
    stpg_result result = STPG_RESULT_INIT;
    stpg_edge edges[ROOM];
    stpg_grouped_edge grouped[ROOM];
    stpg_arrival schedule[ROOM];
    stpg_wait waits[ROOM];
    stpg_vertex visitors[ROOM];
    int64_t times[ROOM], seen = 0;
    size_t count;

    options.engine = STPG_ENGINE_IGSES;
    options.progress = stop_at_once;
    options.progress_context = &seen;
    OK(stpg_solve(graph, STPG_NO_LIMIT, &options, &result));
    CHECK(result.stop == STPG_STOP_CANCELLED && result.cost == 11 && seen == 11);
    OK(stpg_prepare(graph, NULL));
    OK(stpg_solve(graph, STPG_NO_LIMIT, NULL, &result));
    CHECK(result.outcome == STPG_OUTCOME_OPTIMAL && result.original_cost == 11 && result.cost == 9);

    CHECK(stpg_get_edges(graph, STPG_EDGES_REVERSED, edges, ROOM, &count) == STPG_OK && count == 1);
    CHECK(edges[0].from_agent == 1 && edges[0].from_vertex == 3 && edges[0].to_agent == 0 && edges[0].to_vertex == 1);
    CHECK(stpg_get_edge_groups(graph, STPG_GROUPING_FULL, grouped, ROOM, &count) == STPG_OK && count == 1);
    CHECK(stpg_get_arrivals(graph, 0, times, ROOM, &count) == STPG_OK && count == 3 && times[1] == 4 && times[2] == 5);
    CHECK(stpg_get_arrival(graph, 1, 4, times) == STPG_OK && times[0] == 4);
    CHECK(stpg_get_schedule(graph, schedule, ROOM, &count) == STPG_OK && count == 8);
    CHECK(stpg_get_schedule(graph, schedule, 7, &count) == STPG_ERROR_BUFFER);
    CHECK(stpg_get_deadlock(graph, waits, ROOM, &count) == STPG_OK && count == 0);
    CHECK(stpg_get_waits(graph, 0, waits, ROOM, &count) == STPG_OK && count == 1 && waits[0].awaited_vertex == 3);
    CHECK(stpg_get_visitors(graph, 'G', visitors, ROOM, &count) == STPG_OK && count == 2 && visitors[0].agent == 1);
    CHECK(stpg_go_first(graph, 0, 1) == STPG_OK && cost_of(graph) == 11);
    OK(stpg_destroy(graph));
}

static void moving(void) {
    const stpg_graph graph = example(NULL);
    const stpg_vertex firsts[] = {{0, 1}, {1, 1}};
    stpg_graph_info info = STPG_GRAPH_INFO_INIT;
    stpg_clearance cleared[ROOM];
    int64_t arrival;
    size_t count;

    CHECK(stpg_get_clearances(graph, 5, cleared, ROOM, &count) == STPG_OK && count == 1 && cleared[0].vertex == 1);
    CHECK(stpg_commit_clearances(graph, 1, cleared, ROOM, &count) == STPG_OK && count == 1 && cleared[0].agent == 1);
    CHECK(info_of(graph, 1).activity == STPG_ACTIVITY_MOVING && stpg_commit(graph, 1, 2) == STPG_ERROR_STATE);
    OK(stpg_advance_clock(graph, 2));
    CHECK(stpg_get_clearance(graph, 0, 2, cleared) == STPG_OK && cleared[0].vertex == 2);
    CHECK(stpg_commit_batch(graph, firsts, 2) == STPG_OK && info_of(graph, 0).committed == 1);
    OK(stpg_report_travel_left(graph, 0, 3));
    CHECK(stpg_get_arrival(graph, 0, 1, &arrival) == STPG_OK && arrival == 3);
    CHECK(stpg_get_graph_info(graph, &info) == STPG_OK && info.clock == 2 && info.agents == 2 && info.vertices == 8);
    CHECK(stpg_report_progress(graph, 1, 1) == STPG_OK && info_of(graph, 1).reached == 1);
    CHECK(stpg_report_progress_batch(graph, firsts, 1) == STPG_OK && info_of(graph, 0).reached == 1);
    OK(stpg_report_stuck(graph, 0));
    CHECK(stpg_get_arrival(graph, 1, 2, &arrival) == STPG_OK && arrival == STPG_UNKNOWN);
    OK(stpg_destroy(graph));
}

static void changing(void) {
    const stpg_visit visits[] = {{.location = 1}, {.location = 2}, {.location = 3}, {.location = 4}, {.location = 5},
                                 {.location = 6}, {.location = 7}};
    const stpg_edge edge = {0, 2, 1, 1, 7, 0, 0}, cycle = {1, 1, 0, 1, 1, 0, 0};
    const int64_t travel[] = {10, 20}, dwell = 5;
    stpg_visit route[ROOM];
    stpg_graph graph;
    uint32_t last;
    size_t count;

    OK(stpg_create(NULL, &graph));
    OK(stpg_add_route(graph, visits, 2, 3, STPG_END_LEAVES, NULL));
    OK(stpg_add_route(graph, visits + 2, 2, 1, STPG_END_PARKS, NULL));
    CHECK(info_of(graph, 0).weight == 3 && info_of(graph, 0).end == STPG_END_LEAVES);
    CHECK(stpg_append_route(graph, 0, visits + 4, 1, STPG_END_PARKS, &last) == STPG_OK && last == 2);
    CHECK(stpg_replace_route(graph, 0, visits + 5, 2, STPG_END_PARKS, &last) == STPG_OK && last == 2);
    CHECK(stpg_get_route(graph, 0, route, ROOM, &count) == STPG_OK && count == 3 && route[1].location == 6);
    OK(stpg_set_travel_times(graph, 0, 1, travel, 2));
    OK(stpg_set_dwell_times(graph, 0, 1, &dwell, 1));
    OK(stpg_set_weight(graph, 0, 2));
    CHECK(stpg_add_edge(graph, &edge) == STPG_OK && cost_of(graph) == 2 * 35 + 42);
    CHECK(stpg_add_edge_batch(graph, &cycle, 1) == STPG_ERROR_DEADLOCK);
    CHECK(stpg_set_route_end(graph, 1, STPG_END_LEAVES) == STPG_OK && info_of(graph, 1).end == STPG_END_LEAVES);
    CHECK(stpg_remove_agent(graph, 0) == STPG_OK && cost_of(graph) == 1);
    OK(stpg_destroy(graph));
}

static void files(void) {
    const char on_time[] = "{\"delay_steps\": [0, 0]}";
    stpg_settings settings = STPG_SETTINGS_INIT;
    stpg_load_options options = STPG_LOAD_OPTIONS_INIT;
    stpg_graph graph, late, copy, rotation;
    char text[4096];
    size_t count;

    OK(stpg_load_file("plan.txt", NULL, NULL, &graph));
    OK(stpg_report_situation_file(graph, "late.json"));
    OK(stpg_save_file(graph, STPG_FORMAT_STATE, "state.json"));
    CHECK(stpg_load_file("state.json", NULL, NULL, &late) == STPG_OK && cost_of(late) == 16);
    OK(stpg_report_situation_buffer(graph, on_time, strlen(on_time)));
    OK(stpg_save_buffer(graph, STPG_FORMAT_STATE, text, sizeof text, &count));
    CHECK(stpg_load_buffer(text, count, NULL, NULL, &copy) == STPG_OK && cost_of(copy) == 6);
    OK(stpg_get_location_name(graph, STPG_CELL(1, -2), text, sizeof text, &count));
    CHECK(count == 6 && memcmp(text, "(1,-2)", count) == 0);

    settings.mode = STPG_MODE_FOLLOWING;
    options.move_time = 10;
    CHECK(stpg_load_file("rotation.txt", &settings, &options, &rotation) == STPG_OK && cost_of(rotation) == 40);
    CHECK(!stpg_destroy(graph) && !stpg_destroy(late) && !stpg_destroy(copy) && !stpg_destroy(rotation));
}

int main(void) {
    owning();
    solving();
    moving();
    changing();
    files();
    return 0;
}

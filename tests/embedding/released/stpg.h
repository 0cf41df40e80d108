// stpg.h as it was released in 1.0.0, without its comments. It never changes.
#ifndef STPG_H
#define STPG_H
#include <stddef.h>
#include <stdint.h>
#define STPG_CELL(row, column) (((uint64_t)(uint32_t)(row) << 32) | (uint32_t)(column))
#define STPG_ROW(location) ((int32_t)((uint64_t)(location) >> 32))
#define STPG_COLUMN(location) ((int32_t)(location))
#ifdef __cplusplus
#define STPG_INIT(type) ([] { type stpg_init_{}; stpg_init_.struct_size = sizeof(type); return stpg_init_; }())
#else
#define STPG_INIT(type) {.struct_size = sizeof(type)}
#endif
#define STPG_SETTINGS_INIT STPG_INIT(stpg_settings)
#define STPG_LOAD_OPTIONS_INIT STPG_INIT(stpg_load_options)
#define STPG_OPTIONS_INIT STPG_INIT(stpg_options)
#define STPG_RESULT_INIT STPG_INIT(stpg_result)
#define STPG_GRAPH_INFO_INIT STPG_INIT(stpg_graph_info)
#define STPG_AGENT_INFO_INIT STPG_INIT(stpg_agent_info)
#define STPG_NO_AGENT UINT32_MAX
#define STPG_VISIT_NOWHERE 1
#define STPG_EDGE_SWITCHABLE 1
#define STPG_VERSION 10000
#define STPG_MODE_STRICT 0
#define STPG_MODE_FOLLOWING 1
#define STPG_NAMING_NUMBERS 0
#define STPG_NAMING_CELLS 1
#define STPG_LOG_ERROR 1
#define STPG_LOG_WARNING 2
#define STPG_LOG_INFO 3
#define STPG_END_PARKS 0
#define STPG_END_LEAVES 1
#define STPG_ENGINE_DEFAULT 0
#define STPG_ENGINE_IGSES 1
#define STPG_ENGINE_GSES 2
#define STPG_ENGINE_MILP 3
#define STPG_ENGINE_CBS 4
#define STPG_GROUPING_NONE 1
#define STPG_GROUPING_SIMPLE 2
#define STPG_GROUPING_MERGED 3
#define STPG_GROUPING_FULL 4
#define STPG_BRANCHING_AGENT_FIRST 1
#define STPG_BRANCHING_SMALLEST_SLACK 2
#define STPG_BRANCHING_EARLIEST 3
#define STPG_BRANCHING_RANDOM 4
#define STPG_BRANCHING_BOTH_WAYS 5
#define STPG_HEURISTIC_ZERO 1
#define STPG_HEURISTIC_PAIRWISE 2
#define STPG_HEURISTIC_UNWEIGHTED 3
#define STPG_HEURISTIC_OWN_AGENTS 4
#define STPG_SWITCH_ON 1
#define STPG_SWITCH_OFF 2
#define STPG_NO_LIMIT INT64_MAX
#define STPG_UNKNOWN -1
#define STPG_OUTCOME_OPTIMAL 1
#define STPG_OUTCOME_FEASIBLE 2
#define STPG_OUTCOME_DEADLOCK 3
#define STPG_OUTCOME_UNRESOLVED 4
#define STPG_STOP_FINISHED 1
#define STPG_STOP_BUDGET 2
#define STPG_STOP_WORK_LIMIT 3
#define STPG_STOP_GAP 4
#define STPG_STOP_MEMORY_LIMIT 5
#define STPG_STOP_CANCELLED 6
#define STPG_RESULT_RESUMED 1
#define STPG_RESULT_RUNS_IF_FOLLOWING 2
#define STPG_RESULT_GRAPH_CHANGED 4
#define STPG_ACTIVITY_READY 1
#define STPG_ACTIVITY_MOVING 2
#define STPG_ACTIVITY_WAITING 3
#define STPG_ACTIVITY_DWELLING 4
#define STPG_ACTIVITY_DELAYED 5
#define STPG_ACTIVITY_STUCK 6
#define STPG_ACTIVITY_ARRIVED 7
#define STPG_ACTIVITY_LEFT 8
#define STPG_ACTIVITY_REMOVED 9
#define STPG_EDGES_ALL 0
#define STPG_EDGES_MINIMAL 1
#define STPG_EDGES_REVERSED 2
#define STPG_FORMAT_PATHS 1
#define STPG_FORMAT_SMART 2
#define STPG_FORMAT_LACAM 3
#define STPG_FORMAT_YAML 4
#define STPG_FORMAT_LORR 5
#define STPG_FORMAT_STATE 100
#define STPG_FORMAT_EDGES 101
#define STPG_FORMAT_DOT 102
typedef int32_t stpg_status;
typedef void (*stpg_log_fn)(uint32_t level, const char *message, void *context);
typedef struct stpg_settings {
    uint32_t struct_size;
    uint32_t mode;
    uint32_t naming;
    uint32_t log_level;
    stpg_log_fn log;
    void *log_context;
} stpg_settings;
typedef uint64_t stpg_graph;
typedef struct stpg_visit {
    uint64_t location;
    int64_t planned;
    int64_t travel;
    int64_t dwell;
    uint64_t flags;
} stpg_visit;
typedef struct stpg_edge {
    uint32_t from_agent;
    uint32_t from_vertex;
    uint32_t to_agent;
    uint32_t to_vertex;
    int64_t cost;
    int64_t reverse_cost;
    uint64_t flags;
} stpg_edge;
typedef struct stpg_vertex {
    uint32_t agent;
    uint32_t vertex;
} stpg_vertex;
typedef struct stpg_clearance {
    uint32_t agent;
    uint32_t vertex;
    uint32_t follows;
    uint32_t rotation;
} stpg_clearance;
typedef struct stpg_progress {
    uint32_t struct_size;
    uint32_t changed;
    int64_t cost;
    int64_t lower_bound;
    int64_t elapsed_us;
    uint64_t work;
} stpg_progress;
typedef int32_t (*stpg_progress_fn)(const struct stpg_progress *progress, void *context);
typedef struct stpg_options {
    uint32_t struct_size;
    uint32_t engine;
    uint64_t work_limit;
    uint64_t memory_limit;
    double gap;
    uint64_t seed;
    stpg_progress_fn progress;
    void *progress_context;
    uint32_t threads;
    uint32_t grouping;
    uint32_t branching;
    uint32_t heuristic;
    uint32_t incremental;
    uint32_t early_termination;
    uint32_t use_horizon;
    uint32_t horizon;
    double astar_weight;
    double focal_weight;
} stpg_options;
typedef struct stpg_result {
    uint32_t struct_size;
    uint32_t outcome;
    uint32_t stop;
    uint32_t flags;
    int64_t cost;
    int64_t original_cost;
    int64_t lower_bound;
    int64_t elapsed_us;
    uint64_t work;
    uint64_t peak_memory;
    uint64_t groups;
    uint64_t decisions;
    uint64_t conflicts;
    uint64_t cores;
    uint64_t improvements;
    uint64_t expanded;
    uint64_t generated;
    uint64_t pruned;
    uint64_t switchable_edges;
} stpg_result;
typedef struct stpg_graph_info {
    uint32_t struct_size;
    uint32_t mode;
    uint64_t agents;
    uint64_t vertices;
    int64_t clock;
} stpg_graph_info;
typedef struct stpg_agent_info {
    uint32_t struct_size;
    uint32_t activity;
    uint32_t reached;
    uint32_t committed;
    uint32_t last;
    uint32_t end;
    uint64_t weight;
    int64_t delay;
    int64_t dwell;
    int64_t travel_left;
} stpg_agent_info;
typedef struct stpg_wait {
    uint32_t agent;
    uint32_t vertex;
    uint32_t awaited_agent;
    uint32_t awaited_vertex;
} stpg_wait;
typedef struct stpg_arrival {
    uint32_t agent;
    uint32_t vertex;
    int64_t time;
} stpg_arrival;
typedef struct stpg_grouped_edge {
    uint64_t group;
    struct stpg_edge edge;
} stpg_grouped_edge;
typedef struct stpg_load_options {
    uint32_t struct_size;
    uint32_t format;
    int64_t move_time;
    int64_t turn_time;
} stpg_load_options;
#define STPG_OK 0
#define STPG_ERROR_HANDLE 1
#define STPG_ERROR_ARGUMENT 2
#define STPG_ERROR_BUFFER 3
#define STPG_ERROR_NOT_FOUND 4
#define STPG_ERROR_RANGE 5
#define STPG_ERROR_COLLISION 6
#define STPG_ERROR_STATE 7
#define STPG_ERROR_DEADLOCK 8
#define STPG_ERROR_BUSY 9
#define STPG_ERROR_IO 10
#define STPG_ERROR_FORMAT 11
#define STPG_ERROR_INTERNAL 12
#ifdef __cplusplus
extern "C" {
#endif // __cplusplus
const char *stpg_last_error(void);
uint32_t stpg_version(void);
stpg_status stpg_create(const struct stpg_settings *settings, stpg_graph *graph);
stpg_status stpg_clone(stpg_graph graph, stpg_graph *copy);
stpg_status stpg_destroy(stpg_graph graph);
stpg_status stpg_add_path(stpg_graph graph, const uint64_t *locations, size_t count, uint32_t *agent);
stpg_status stpg_add_route(stpg_graph graph,
                           const struct stpg_visit *visits,
                           size_t count,
                           uint32_t weight,
                           uint32_t end,
                           uint32_t *agent);
stpg_status stpg_append_route(stpg_graph graph,
                              uint32_t agent,
                              const struct stpg_visit *visits,
                              size_t count,
                              uint32_t end,
                              uint32_t *last);
stpg_status stpg_replace_route(stpg_graph graph,
                               uint32_t agent,
                               const struct stpg_visit *visits,
                               size_t count,
                               uint32_t end,
                               uint32_t *last);
stpg_status stpg_remove_agent(stpg_graph graph, uint32_t agent);
stpg_status stpg_set_route_end(stpg_graph graph, uint32_t agent, uint32_t end);
stpg_status stpg_set_weight(stpg_graph graph, uint32_t agent, uint32_t weight);
stpg_status stpg_set_travel_times(stpg_graph graph,
                                  uint32_t agent,
                                  uint32_t vertex,
                                  const int64_t *ticks,
                                  size_t count);
stpg_status stpg_set_dwell_times(stpg_graph graph, uint32_t agent, uint32_t vertex, const int64_t *ticks, size_t count);
stpg_status stpg_add_edge(stpg_graph graph, const struct stpg_edge *edge);
stpg_status stpg_add_edge_batch(stpg_graph graph, const struct stpg_edge *edges, size_t count);
stpg_status stpg_advance_clock(stpg_graph graph, int64_t ticks);
stpg_status stpg_report_progress(stpg_graph graph, uint32_t agent, uint32_t vertex);
stpg_status stpg_report_progress_batch(stpg_graph graph, const struct stpg_vertex *vertices, size_t count);
stpg_status stpg_report_delay(stpg_graph graph, uint32_t agent, int64_t ticks);
stpg_status stpg_report_stuck(stpg_graph graph, uint32_t agent);
stpg_status stpg_report_travel_left(stpg_graph graph, uint32_t agent, int64_t ticks);
stpg_status stpg_commit(stpg_graph graph, uint32_t agent, uint32_t vertex);
stpg_status stpg_commit_batch(stpg_graph graph, const struct stpg_vertex *vertices, size_t count);
stpg_status stpg_commit_clearances(stpg_graph graph,
                                   uint32_t look_ahead,
                                   struct stpg_clearance *items,
                                   size_t capacity,
                                   size_t *count);
stpg_status stpg_go_first(stpg_graph graph, uint32_t agent, uint32_t vertex);
stpg_status stpg_solve(stpg_graph graph,
                       int64_t budget_us,
                       const struct stpg_options *options,
                       struct stpg_result *result);
stpg_status stpg_prepare(stpg_graph graph, const struct stpg_options *options);
stpg_status stpg_cancel(stpg_graph graph);
stpg_status stpg_get_graph_info(stpg_graph graph, struct stpg_graph_info *info);
stpg_status stpg_get_agent_info(stpg_graph graph, uint32_t agent, struct stpg_agent_info *info);
stpg_status stpg_get_clearances(stpg_graph graph,
                                uint32_t look_ahead,
                                struct stpg_clearance *items,
                                size_t capacity,
                                size_t *count);
stpg_status stpg_get_clearance(stpg_graph graph, uint32_t agent, uint32_t look_ahead, struct stpg_clearance *clearance);
stpg_status stpg_get_waits(stpg_graph graph, uint32_t agent, struct stpg_wait *items, size_t capacity, size_t *count);
stpg_status stpg_get_deadlock(stpg_graph graph, struct stpg_wait *items, size_t capacity, size_t *count);
stpg_status stpg_get_arrival(stpg_graph graph, uint32_t agent, uint32_t vertex, int64_t *ticks);
stpg_status stpg_get_arrivals(stpg_graph graph, uint32_t agent, int64_t *items, size_t capacity, size_t *count);
stpg_status stpg_get_schedule(stpg_graph graph, struct stpg_arrival *items, size_t capacity, size_t *count);
stpg_status stpg_get_cost(stpg_graph graph, int64_t *cost);
stpg_status stpg_get_route(stpg_graph graph, uint32_t agent, struct stpg_visit *items, size_t capacity, size_t *count);
stpg_status stpg_get_visitors(stpg_graph graph,
                              uint64_t location,
                              struct stpg_vertex *items,
                              size_t capacity,
                              size_t *count);
stpg_status stpg_get_edges(stpg_graph graph, uint32_t set, struct stpg_edge *items, size_t capacity, size_t *count);
stpg_status stpg_get_edge_groups(stpg_graph graph,
                                 uint32_t grouping,
                                 struct stpg_grouped_edge *items,
                                 size_t capacity,
                                 size_t *count);
stpg_status stpg_get_location_name(stpg_graph graph, uint64_t location, char *items, size_t capacity, size_t *count);
stpg_status stpg_load_file(const char *path,
                           const struct stpg_settings *settings,
                           const struct stpg_load_options *options,
                           stpg_graph *graph);
stpg_status stpg_load_buffer(const char *data,
                             size_t size,
                             const struct stpg_settings *settings,
                             const struct stpg_load_options *options,
                             stpg_graph *graph);
stpg_status stpg_report_situation_file(stpg_graph graph, const char *path);
stpg_status stpg_report_situation_buffer(stpg_graph graph, const char *data, size_t size);
stpg_status stpg_save_file(stpg_graph graph, uint32_t format, const char *path);
stpg_status stpg_save_buffer(stpg_graph graph, uint32_t format, char *items, size_t capacity, size_t *count);
#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus
#endif  /* STPG_H */

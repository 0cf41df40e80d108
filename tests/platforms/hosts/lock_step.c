/* Solves a crowded plan under work limits, and prints all that a lock-step game needs to be the same on each machine.
 * It also goes through a file, whose name is not ASCII. */
#include <stpg.h>

#include "../../embedding/check.h"

enum { SIDE = 12, AGENTS = 40, STEPS = 40, FRAMES = 3, WORK = 300000 };

#define OK(...) CHECK((__VA_ARGS__) == STPG_OK || (fprintf(stderr, "%s\n", stpg_last_error()), 0))

/* The C library's generator differs between platforms. */
static unsigned below(unsigned bound) {
    static uint32_t state = 1;
    state = state * 1664525u + 1013904223u;
    return (state >> 16) % bound;
}

/* Agents walk at random, each step to a cell that nobody holds or has just left. */
static stpg_graph crowd(void) {
    static const int moves[4][2] = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}};
    static uint64_t paths[AGENTS][STEPS];
    int rows[AGENTS], columns[AGENTS], free_from[SIDE][SIDE] = {{0}};
    stpg_graph graph;

    for (int step = 0; step < STEPS; step++) {
        for (int agent = 0; agent < AGENTS; agent++) {
            if (step == 0) {
                rows[agent] = agent * 7 / 2 / SIDE, columns[agent] = agent * 7 / 2 % SIDE;
            } else {
                const int *move = moves[below(4)], row = rows[agent] + move[0], column = columns[agent] + move[1];
                if (row >= 0 && row < SIDE && column >= 0 && column < SIDE && free_from[row][column] <= step) {
                    free_from[rows[agent]][columns[agent]] = step + 1;
                    rows[agent] = row, columns[agent] = column;
                }
            }
            free_from[rows[agent]][columns[agent]] = STEPS;
            paths[agent][step] = STPG_CELL(rows[agent], columns[agent]);
        }
    }
    OK(stpg_create(NULL, &graph));
    for (int agent = 0; agent < AGENTS; agent++) OK(stpg_add_path(graph, paths[agent], STEPS, NULL));
    for (int agent = 0; agent < AGENTS; agent += 3) OK(stpg_report_delay(graph, agent, 10 + below(30)));
    return graph;
}

/* Whether discs meet is worked out in floating point. */
static void make_discs(stpg_graph graph) {
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            const stpg_position position = {STPG_CELL(row, column), column / 10.0, row / 10.0};
            OK(stpg_set_positions(graph, &position, 1));
        }
    }
    for (int agent = 0; agent < AGENTS; agent++) OK(stpg_set_radius(graph, agent, 0.049));
}

static void print_order(stpg_graph graph) {
    size_t count;
    stpg_edge *edges;
    OK(stpg_get_edges(graph, STPG_EDGES_MINIMAL, NULL, 0, &count));
    CHECK((edges = malloc(count * sizeof *edges)) != NULL);
    OK(stpg_get_edges(graph, STPG_EDGES_MINIMAL, edges, count, &count));
    for (const stpg_edge *edge = edges; edge < edges + count; edge++) {
        printf("(%u,%u)->(%u,%u) ", edge->from_agent, edge->from_vertex, edge->to_agent, edge->to_vertex);
    }
    printf("\n");
    free(edges);
}

/* Each frame carries on from the one before. */
static void play(const char *name, stpg_graph start, stpg_options options) {
    stpg_graph graph;
    OK(stpg_clone(start, &graph));
    options.work_limit = WORK;
    for (int frame = 0; frame < FRAMES; frame++) {
        stpg_result result = STPG_RESULT_INIT;
        OK(stpg_solve(graph, STPG_NO_LIMIT, &options, &result));
        printf("%s: cost %lld -> %lld, bound %lld, work %llu%s\n", name, (long long)result.original_cost,
               (long long)result.cost, (long long)result.lower_bound, (unsigned long long)result.work,
               result.stop == STPG_STOP_WORK_LIMIT ? ", cut short" : "");
        print_order(graph);
    }
    OK(stpg_destroy(graph));
}

int main(void) {
    const char *file = "entrep\xc3\xb4t.json";
    const stpg_options sum = STPG_OPTIONS_INIT;
    stpg_options makespan = sum, igses = sum, threaded = sum;
    stpg_result result = STPG_RESULT_INIT;
    stpg_graph graph = crowd(), loaded;

    makespan.objective = STPG_OBJECTIVE_MAKESPAN;
    igses.engine = STPG_ENGINE_IGSES;
    play("sum", graph, sum);
    play("makespan", graph, makespan);
    play("igses", graph, igses);
    /* The second save replaces a file. */
    OK(stpg_save_file(graph, STPG_FORMAT_STATE, file));
    make_discs(graph);
    OK(stpg_save_file(graph, STPG_FORMAT_STATE, file));
    OK(stpg_load_file(file, NULL, NULL, &loaded));
    play("discs", loaded, sum);

    /* The library's own threads find different orders from run to run, so this one is not printed. */
    threaded.threads = 3;
    threaded.work_limit = 3 * WORK;
    OK(stpg_solve(graph, STPG_NO_LIMIT, &threaded, &result));
    CHECK(result.lower_bound <= result.cost && result.cost < result.original_cost);
    return stpg_destroy(graph) || stpg_destroy(loaded);
}

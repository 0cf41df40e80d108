/* A game with a fixed timestep and one thread. Units cross in lock step, a cell per tick, and one is stunned. Each
 * frame spends a fixed amount of work on the order, so every machine in a networked game computes the same one.
 * Prints: never re-ordering: the units take 150 ticks in all
 * Prints: solving each frame: the units take 63 ticks in all */
#include <stdio.h>
#include <stdlib.h>
#include <stpg.h>

enum { LANES = 4, UNITS = 2 * LANES, STUN_FOR = 20 };

static void check(stpg_status status) {
    if (status == STPG_OK) return;
    fprintf(stderr, "%s\n", stpg_last_error());
    exit(1);
}

/* Four units go south and four go east, across each other's lanes. In the plan those that go south pass first. */
static stpg_graph plan(void) {
    stpg_settings settings = STPG_SETTINGS_INIT;
    stpg_graph graph;
    settings.mode = STPG_MODE_FOLLOWING;
    check(stpg_create(&settings, &graph));
    for (int unit = 0; unit < UNITS; unit++) {
        const int lane = 1 + unit % LANES, south = unit < LANES;
        uint64_t path[2 * LANES + 2];
        size_t length = 0;
        for (int step = south ? 0 : -LANES; step <= LANES + 1; step++) {
            const int along = step < 0 ? 0 : step;
            path[length++] = south ? STPG_CELL(along, lane) : STPG_CELL(lane, along);
        }
        check(stpg_add_path(graph, path, length, NULL));
    }
    return graph;
}

static int play(int solving) {
    const stpg_graph graph = plan();
    stpg_options options = STPG_OPTIONS_INIT;
    int underway = UNITS, total = 0;

    /* A limit on work, unlike one on time, ends at the same point everywhere. */
    options.work_limit = 100000;
    check(stpg_report_delay(graph, 0, STUN_FOR));
    while (underway > 0) {
        stpg_clearance moves[UNITS];
        stpg_vertex reached[UNITS];
        size_t count;

        if (solving) check(stpg_solve(graph, STPG_NO_LIMIT, &options, NULL));
        check(stpg_commit_clearances(graph, 1, moves, UNITS, &count));

        /* Here the game would animate the moves. */
        total += underway;
        for (size_t i = 0; i < count; i++) {
            reached[i].agent = moves[i].agent;
            reached[i].vertex = moves[i].vertex;
            underway -= moves[i].vertex == LANES + 1;
        }
        check(stpg_advance_clock(graph, 1));
        check(stpg_report_progress_batch(graph, reached, count));
    }
    stpg_destroy(graph);
    return total;
}

int main(void) {
    printf("never re-ordering: the units take %d ticks in all\n", play(0));
    printf("solving each frame: the units take %d ticks in all\n", play(1));
    return 0;
}

/* When the floor disagrees with the plan. Three robots drive east, each in its row of a grid. Robot 2 is pushed into
 * the row of robot 1, and later robot 0 breaks down. The library says whom to stop and who needs a new route. Finding
 * that route is the host's job; here the detours are written out.
 *
 *       0   1   2   3   4   5      robot 0
 *      10  11  12  13  14  15      robot 1
 *      20  21  22  23  24  25      robot 2
 *
 * Prints: robot 2 is found on 13
 * Prints: - stop robot 1 at vertex 2
 * Prints: - robot 1 is held up by robot 2 on 13
 * Prints: - robot 1 takes a detour, and arrives in 7
 * Prints: robot 0 breaks down on 3
 * Prints: - robot 1 is held up by robot 0 on 3
 * Prints: - robot 1 cannot take this detour: robot 2 is in the way on 13
 * Prints: - robot 1 takes a detour, and arrives in 7 */
#include <stdio.h>
#include <stdlib.h>
#include <stpg.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { ROBOTS = 3, COLUMNS = 6, LONGEST = 8 };

static void check(stpg_status status) {
    if (status == STPG_OK) return;
    fprintf(stderr, "%s\n", stpg_last_error());
    exit(1);
}

/* Returns the first robot that no order gets to its goal. */
static uint32_t who_is_held_up(stpg_graph graph) {
    stpg_held_up held[ROBOTS];
    size_t count;

    check(stpg_get_held_up(graph, held, ROBOTS, &count));
    for (size_t i = 0; i < count; i++) {
        printf("- robot %u is held up by robot %u on %u\n", held[i].agent, held[i].by, (unsigned)held[i].location);
    }
    return count > 0 ? held[0].agent : STPG_NO_AGENT;
}

/* Gives the robot a route that goes on from the end of its grant. Returns whether it was accepted. */
static int reroute(stpg_graph graph, uint32_t robot, const uint64_t *cells, size_t count) {
    stpg_visit visits[LONGEST] = {{0, 0, 0, 0, 0}};
    stpg_refusal why = STPG_REFUSAL_INIT;
    stpg_status status;
    uint32_t last;
    int64_t ticks;

    for (size_t i = 0; i < count; i++) visits[i].location = cells[i];
    status = stpg_replace_route(graph, robot, visits, count, STPG_END_PARKS, &last);
    if (status == STPG_ERROR_DEADLOCK) {
        check(stpg_last_refusal(&why));
        printf("- robot %u cannot take this detour: robot %u is in the way on %u\n", robot, why.by,
               (unsigned)why.location);
        return 0;
    }
    check(status);
    check(stpg_get_arrival(graph, robot, last, &ticks));
    printf("- robot %u takes a detour, and arrives in %lld\n", robot, (long long)ticks);
    return 1;
}

int main(void) {
    const uint64_t north[] = {2, 3, 4, 14, 15}, straight[] = {13, 14, 15}, south[] = {22, 23, 24, 14, 15};
    stpg_clearance grants[ROBOTS];
    stpg_vertex stops[ROBOTS];
    stpg_graph graph;
    uint32_t robot;
    size_t count;

    check(stpg_create(NULL, &graph));
    for (robot = 0; robot < ROBOTS; robot++) {
        uint64_t row[COLUMNS];
        for (uint32_t column = 0; column < COLUMNS; column++) row[column] = 10 * robot + column;
        check(stpg_add_path(graph, row, COLUMNS, NULL));
    }
    check(stpg_commit_clearances(graph, 4, grants, ROBOTS, &count));
    check(stpg_report_progress(graph, 0, 3));

    /* Robot 1 has been granted 13 already, so the host has to stop it. Robot 2 stands until it gets a route. */
    printf("robot 2 is found on 13\n");
    check(stpg_report_position(graph, 2, 13, stops, ROBOTS, &count));
    for (size_t i = 0; i < count; i++) printf("- stop robot %u at vertex %u\n", stops[i].agent, stops[i].vertex);
    reroute(graph, who_is_held_up(graph), north, COUNT(north));

    /* Robot 0 has confirmed that it stays on 3, so the rest of its grant is free for others. */
    printf("robot 0 breaks down on 3\n");
    check(stpg_revoke(graph, 0, 3, stops, ROBOTS, &count));
    check(stpg_report_stuck(graph, 0));
    robot = who_is_held_up(graph);
    if (!reroute(graph, robot, straight, COUNT(straight))) reroute(graph, robot, south, COUNT(south));

    stpg_destroy(graph);
    return 0;
}

/* Robots with size. A tugger with a trailer drives east, and two round robots drive north across its lane. No two
 * routes share a node, so the library works out from positions and radii who has to wait for whom.
 *
 *                12        22
 *                |         |
 *      0 -- 1 ---+--- 2 ---+--- 3 -- 4 -- 5      the tugger's lane
 *                |         |
 *                11        21
 *                |         |
 *                10        20
 *
 * Prints: as planned:
 * Prints: - the tugger arrives at 5
 * Prints: - the left robot arrives at 4, and yields to the tugger
 * Prints: - the right robot arrives at 5, and yields to the tugger
 * Prints: the tugger is delayed by 5:
 * Prints: - the tugger arrives at 10
 * Prints: - the left robot arrives at 9, and yields to the tugger
 * Prints: - the right robot arrives at 10, and yields to the tugger
 * Prints: after the solve:
 * Prints: - the tugger arrives at 10, and yields to the left robot and the right robot
 * Prints: - the left robot arrives at 2
 * Prints: - the right robot arrives at 2
 * Prints: cost 29 -> 14 */
#include <stdio.h>
#include <stdlib.h>
#include <stpg.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { TUGGER, LEFT, RIGHT, ROBOTS };
static const char *const names[ROBOTS] = {"tugger", "left robot", "right robot"};

static void check(stpg_status status) {
    if (status == STPG_OK) return;
    fprintf(stderr, "%s\n", stpg_last_error());
    exit(1);
}

/* Says for each robot when it arrives, and whom it has to let pass on the way. */
static void print_order(stpg_graph graph, const char *title) {
    stpg_edge edges[16];  /* Each says that one robot waits for another. */
    size_t count;

    printf("%s\n", title);
    check(stpg_get_edges(graph, STPG_EDGES_MINIMAL, edges, COUNT(edges), &count));
    for (uint32_t robot = 0; robot < ROBOTS; robot++) {
        stpg_agent_info info = STPG_AGENT_INFO_INIT;
        const char *joint = ", and yields to";
        int64_t arrival;

        check(stpg_get_agent_info(graph, robot, &info));
        check(stpg_get_arrival(graph, robot, info.last, &arrival));
        printf("- the %s arrives at %lld", names[robot], (long long)arrival);
        for (size_t i = 0; i < count; i++) {
            if (edges[i].to_agent != robot) continue;
            printf("%s the %s", joint, names[edges[i].from_agent]);
            joint = " and";
        }
        printf("\n");
    }
}

int main(void) {
    /* Each node with its x and y, in metres. */
    const stpg_position roadmap[] = {
        {0, 0, 0}, {1, 2, 0}, {2, 5, 0}, {3, 8, 0}, {4, 10, 0}, {5, 12, 0},
        {10, 3.5, -4}, {11, 3.5, -2}, {12, 3.5, 2},
        {20, 6.5, -4}, {21, 6.5, -2}, {22, 6.5, 2},
    };
    /* The plan has a node per timestep. In it, both robots wait until the trailer has gone by. */
    const uint64_t tugger[] = {0, 1, 2, 3, 4, 5};
    const uint64_t left[] = {10, 11, 11, 11, 12};
    const uint64_t right[] = {20, 21, 21, 21, 21, 22};
    stpg_result result = STPG_RESULT_INIT;
    stpg_graph graph;

    check(stpg_create(NULL, &graph));
    check(stpg_add_path(graph, tugger, COUNT(tugger), NULL));
    check(stpg_add_path(graph, left, COUNT(left), NULL));
    check(stpg_add_path(graph, right, COUNT(right), NULL));

    /* Positions come first: a robot can only have a radius if each of its nodes has a position. */
    check(stpg_set_positions(graph, roadmap, COUNT(roadmap)));
    for (uint32_t robot = 0; robot < ROBOTS; robot++) check(stpg_set_radius(graph, robot, 0.5));
    /* The tugger holds its last two nodes and the lane between them: the trailer is one node behind. */
    check(stpg_set_length(graph, TUGGER, 2));
    print_order(graph, "as planned:");

    check(stpg_report_delay(graph, TUGGER, 5));
    print_order(graph, "the tugger is delayed by 5:");

    check(stpg_solve(graph, STPG_NO_LIMIT, NULL, &result));
    print_order(graph, "after the solve:");
    printf("cost %lld -> %lld\n", (long long)result.original_cost, (long long)result.cost);

    stpg_destroy(graph);
    return 0;
}

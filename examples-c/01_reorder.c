/* The paper's example: two agents cross at G, and the one that was to go first is delayed.
 * Prints: 11 9 (1,3)->(0,1) */
#include <stdio.h>
#include <stpg.h>

int main(void) {
    const uint64_t first[] = {'A', 'G', 'H'}, second[] = {'E', 'F', 'F', 'G', 'C', 'D'};
    stpg_graph graph;
    stpg_result result = STPG_RESULT_INIT;
    stpg_edge edge;
    size_t count;

    if (stpg_create(NULL, &graph) != STPG_OK) return 1;        /* NULL: default settings */
    stpg_add_path(graph, first, 3, NULL);                      /* a location per timestep; NULL: agent id not wanted */
    stpg_add_path(graph, second, 6, NULL);
    stpg_report_delay(graph, 0, 2);
    if (stpg_solve(graph, 100000, NULL, &result) != STPG_OK) return 1;   /* budget in microseconds, default options */
    stpg_get_edges(graph, STPG_EDGES_REVERSED, &edge, 1, &count);

    printf("%lld %lld (%u,%u)->(%u,%u)\n", (long long)result.original_cost, (long long)result.cost,
           edge.from_agent, edge.from_vertex, edge.to_agent, edge.to_vertex);
    stpg_destroy(graph);
    return count != 1;
}

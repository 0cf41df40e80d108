/* From a planner's file to a new schedule. Usage: 03_plan_file [PLAN SITUATION]; without them it has a plan of its own.
 * Prints: cost 16 -> 9
 * Prints: Agent 0: (0,1)->(0,1)->(0,1)->(0,1)->(0,1)->(0,1)->(1,1)->(2,1)->
 * Prints: Agent 1: (1,0)->(1,1)->(1,2)-> */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <stpg.h>

static const char PLAN[] = "Agent 0: (0,1)->(1,1)->(2,1)\n"
                           "Agent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)\n";
static const char SITUATION[] = "{\"states\": [0, 0], \"delay_steps\": [5, 0]}";

static void check(stpg_status status) {
    if (status == STPG_OK) return;
    fprintf(stderr, "%s\n", stpg_last_error());
    exit(1);
}

int main(int argc, char **argv) {
    stpg_graph graph;
    stpg_result result = STPG_RESULT_INIT;
    size_t size;
    char *text;

    if (argc == 3) {
        check(stpg_load_file(argv[1], NULL, NULL, &graph));
        check(stpg_report_situation_file(graph, argv[2]));
    } else {
        check(stpg_load_buffer(PLAN, strlen(PLAN), NULL, NULL, &graph));
        check(stpg_report_situation_buffer(graph, SITUATION, strlen(SITUATION)));
    }
    check(stpg_solve(graph, 5000000, NULL, &result));
    printf("cost %lld -> %lld\n", (long long)result.original_cost, (long long)result.cost);

    /* Every list works like this: NULL asks for its length. */
    check(stpg_save_buffer(graph, STPG_FORMAT_PATHS, NULL, 0, &size));
    if ((text = (char *)malloc(size)) == NULL) return 1;
    check(stpg_save_buffer(graph, STPG_FORMAT_PATHS, text, size, &size));
    fwrite(text, 1, size, stdout);

    free(text);
    return stpg_destroy(graph);
}

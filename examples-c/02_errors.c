/* A call that fails says why and changes nothing, and a destroyed graph is an error, not a crash.
 * Prints: log: agents 0 and 1 are both at (1,1) at time 1
 * Prints: refused: agents 0 and 1 are both at (1,1) at time 1
 * Prints: agents: 1 */
#include <stdio.h>
#include <stpg.h>

static void print_log(uint32_t level, const char *message, void *stream) {
    if (level == STPG_LOG_ERROR) fprintf((FILE *)stream, "log: %s\n", message);
}

int main(void) {
    const uint64_t south[] = {STPG_CELL(0, 1), STPG_CELL(1, 1), STPG_CELL(2, 1)};
    const uint64_t east[] = {STPG_CELL(1, 0), STPG_CELL(1, 1), STPG_CELL(1, 2)};
    stpg_settings settings = STPG_SETTINGS_INIT;
    stpg_graph_info info = STPG_GRAPH_INFO_INIT;
    stpg_graph graph;

    settings.naming = STPG_NAMING_CELLS;
    settings.log = print_log;
    settings.log_context = stdout;
    if (stpg_create(&settings, &graph) != STPG_OK) return 1;

    stpg_add_path(graph, south, 3, NULL);
    if (stpg_add_path(graph, east, 3, NULL) == STPG_ERROR_COLLISION) printf("refused: %s\n", stpg_last_error());
    stpg_get_graph_info(graph, &info);
    printf("agents: %llu\n", (unsigned long long)info.agents);

    stpg_destroy(graph);
    return stpg_report_delay(graph, 0, 5) != STPG_ERROR_HANDLE;
}

/* Included before each example. An emulator on a busy machine is so slow that the examples' budgets would run out. */
#include <stpg.h>

static inline stpg_status solve_for_longer(stpg_graph graph, int64_t budget_us, const stpg_options *options,
                                           stpg_result *result) {
    return stpg_solve(graph, budget_us == STPG_NO_LIMIT ? budget_us : 1000 * budget_us, options, result);
}
#define stpg_solve solve_for_longer

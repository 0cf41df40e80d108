// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

#include "../graph/graph.h"

// Whether the graph's order deadlocks. Its switchable edges count too, in the direction that they have.
inline bool check_cycle_dfs(const Graph& graph) {
    size_t waits = 0;
    stpg::original::check(stpg_get_deadlock(graph.handle(), nullptr, 0, &waits));
    return waits > 0;
}

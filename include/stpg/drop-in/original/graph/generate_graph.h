// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

#include "graph.h"

// A new graph in the plan's order, with the agents at these states, and a repeat of its state for each step of an
// agent's delay. The agent holds its location through the repeats.
inline std::shared_ptr<Graph> construct_delayed_graph(const std::shared_ptr<Graph>& graph,
                                                      const std::vector<int>& delay_steps,
                                                      const std::vector<int>& states) {
    const auto paths = std::make_shared<Paths>(stpg::original::with_repeats(*graph->paths, states, delay_steps));
    return std::make_shared<Graph>(paths, states);
}

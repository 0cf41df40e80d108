// In place of the header of this name in DiligentPanda/STPG. See docs/migration.md.
#pragma once

#include "../../../original/lock_step.hpp"
#include "../graph/graph.h"

// Runs a graph without its delays. With switchCheck, agents wait for its switchable edges too.
class Simulator : public stpg::original::LockStep {
public:
    std::shared_ptr<Graph> graph;

    Simulator(const std::shared_ptr<Graph>& order) : Simulator(order, std::vector<int>(order->paths->size())) {}

    Simulator(const std::shared_ptr<Graph>& order, std::vector<int> visited_states) : graph(order) {
        states = std::move(visited_states);
    }

private:
    const Paths& plan() const override { return *graph->paths; }

    std::vector<std::pair<int, int>> awaited(int agent, int state, bool switchCheck) const override {
        return switchCheck ? graph->get_type2_in_neighbor_pairs(agent, state)
                           : graph->get_non_switchable_type2_in_neighbor_pairs(agent, state);
    }
};

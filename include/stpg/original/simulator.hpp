// The original's NewSimulator. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_SIMULATOR_HPP
#define STPG_ORIGINAL_SIMULATOR_HPP

#include <limits>

#include "graph.hpp"

// Runs a graph from its current states, with its delays and no others.
class NewSimulator {
public:
    // By agent: its location at each timestep of the last run, until it arrives.
    std::vector<std::vector<Location>> paths;

    // Returns the sum of the arrival times. Throws if the graph's order deadlocks.
    int simulate(const std::shared_ptr<Graph>& graph) {
        std::vector<std::vector<Location>> timed(graph->paths->size());
        size_t cost = 0;
        for (const stpg_arrival& arrival : stpg::original::list<stpg_arrival>(stpg_get_schedule, graph->handle())) {
            std::vector<Location>& path = timed[arrival.agent];
            if (!path.empty()) {
                cost += static_cast<size_t>(arrival.time) + 1 - path.size();
                if (cost > static_cast<size_t>(std::numeric_limits<int>::max())) {
                    throw std::runtime_error("the cost does not fit an int");
                }
                path.resize(static_cast<size_t>(arrival.time), Location(path.back()));
            }
            path.push_back((*graph->paths)[arrival.agent][arrival.vertex].first);
        }
        paths = std::move(timed);
        return static_cast<int>(cost);
    }
};

#endif

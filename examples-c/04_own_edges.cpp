// A graph that you have built yourself, such as an action dependency graph: vertices without locations, times in
// milliseconds, and every edge added by hand.
// Prints: 14000 -> 8000 ms
// Prints: (1,2)->(0,1)
#include <iostream>
#include <stpg.hpp>

using namespace std::chrono_literals;

int main() try {
    stpg_visit step{};
    step.travel = 1000;
    step.flags = STPG_VISIT_NOWHERE;

    stpg::Graph graph;
    const uint32_t forklift = graph.add_route({step, step, step}).value();
    const uint32_t cart = graph.add_route({step, step, step}).value();

    // Their footprints clash at vertex 1. The cart gets there 1 s after the forklift has reached vertex 2, or the other
    // way round.
    graph.add_edge({forklift, 2, cart, 1, 1000, 1000, STPG_EDGE_SWITCHABLE}).check();
    graph.report_delay(forklift, 4000).check();

    const stpg_result result = graph.solve(1s).value();
    std::cout << result.original_cost << " -> " << result.cost << " ms\n";
    for (const stpg_edge &edge : graph.edges(STPG_EDGES_REVERSED).value()) {
        std::cout << '(' << edge.from_agent << ',' << edge.from_vertex << ")->(" << edge.to_agent << ','
                  << edge.to_vertex << ")\n";
    }
} catch (const stpg::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}

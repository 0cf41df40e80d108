// The first release's Astar. Include <stpg/ses.hpp>, not this.
#ifndef STPG_SES_ASTAR_HPP
#define STPG_SES_ASTAR_HPP

#include <iostream>

#include "adg.hpp"

// With fast_version it is the graph-based search, GSES. In place of the execution-based search it runs the default
// engine of libstpg, which finds the same costs. The timeout is in seconds.
class Astar {
public:
    Astar(int timeout = 300, bool fast_version = false) : budget_us_(timeout * int64_t{1000000}) {
        options_.engine = fast_version ? STPG_ENGINE_GSES : STPG_ENGINE_DEFAULT;
    }

    // Returns a new ADG with every edge fixed, in the best order found in time, and leaves its argument alone. Throws
    // std::invalid_argument if it finds no order that runs. switchable_edges is only for print_stats.
    ADG startExplore(const ADG& adg, int switchable_edges) {
        const auto start = std::chrono::steady_clock::now();
        stpg::original::Handle graph;
        create_graph(adg, graph);
        stpg::original::check(stpg_solve(graph.id, budget_us_, &options_, &result_));
        stpg::original::wait_out_timeout(result_, start, budget_us_);
        if (result_.cost == STPG_UNKNOWN) throw no_solution("every order that was tried deadlocks");
        vertices_ = get_totalStateCnt(adg);
        switchable_edges_ = switchable_edges;

        ADG solved = copy_ADG(adg);
        for (const stpg_edge& edge : stpg::original::list<stpg_edge>(stpg_get_edges, graph.id, STPG_EDGES_REVERSED)) {
            fix_type2_edge_reversed(solved, edge.to_agent, edge.to_vertex + 1, edge.from_agent, edge.from_vertex - 1);
        }
        set_switchable_nonSwitchable(std::get<0>(solved));
        return solved;
    }

    // Writes the last twelve columns of a line of statistics: the nodes that were explored, pruned and added, the
    // vertices, the switchable edges, and seven timers. A counter that means nothing here is empty.
    void print_stats(std::ostream& out) const {
        out << nodes(result_.expanded) << ',' << nodes(result_.pruned) << ',' << nodes(result_.generated) << ','
            << vertices_ << ',' << switchable_edges_ << ",,,,,,," << std::endl;
    }

    void print_stats() const {
        std::cout << "explored_node_cnt =" << nodes(result_.expanded) << "\npruned_node_cnt =" << nodes(result_.pruned)
                  << "\nadded_node_cnt =" << nodes(result_.generated) << std::endl;
    }

    // Not in that release: how the last solve ended, with its cost and its lower bound.
    const stpg_result& result() const { return result_; }

private:
    int64_t budget_us_;
    stpg_options options_ = STPG_OPTIONS_INIT;
    stpg_result result_ = STPG_RESULT_INIT;
    int vertices_ = 0, switchable_edges_ = 0;

    std::string nodes(uint64_t count) const { return options_.engine == STPG_ENGINE_GSES ? std::to_string(count) : ""; }

    static std::invalid_argument no_solution(const std::string& cause) {
        return std::invalid_argument("no solution found: " + cause);
    }

    // The host can change any edge of an ADG, so the routes get no locations, and every edge is added as it is.
    static void create_graph(const ADG& adg, stpg::original::Handle& graph) {
        stpg::original::check(stpg_create(nullptr, &graph.id));
        for (const Path& path : std::get<1>(adg)) {
            const std::vector<stpg_visit> visits(path.size(), stpg_visit{0, 0, 1, 0, STPG_VISIT_NOWHERE});
            stpg::original::check(stpg_add_route(graph.id, visits.data(), visits.size(), 1, STPG_END_PARKS, nullptr));
        }
        std::vector<stpg_edge> edges;
        list_edges(adg, stpg::ses::fixed(std::get<0>(adg)), 0, edges);
        list_edges(adg, stpg::ses::switchable(std::get<0>(adg)), STPG_EDGE_SWITCHABLE, edges);
        const stpg_status status = stpg_add_edge_batch(graph.id, edges.data(), edges.size());
        if (status == STPG_ERROR_DEADLOCK) throw no_solution(stpg_last_error());
        stpg::original::check(status);
    }

    static void list_edges(const ADG& adg, stpg::ses::Edges& kind, uint64_t flags, std::vector<stpg_edge>& edges) {
        for (int tail = 0; tail < get_totalStateCnt(adg); ++tail) {
            for (const int head : kind.heads(tail)) {
                const std::pair<uint32_t, uint32_t> from = compute_agent_state(std::get<2>(adg), tail);
                const std::pair<uint32_t, uint32_t> to = compute_agent_state(std::get<2>(adg), head);
                edges.push_back({from.first, from.second, to.first, to.second, 1, 1, flags});
            }
        }
    }
};

#endif

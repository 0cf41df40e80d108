// The first release's Graph: three sets of edges between numbered vertices. Include <stpg/ses.hpp>, not this.
#ifndef STPG_SES_GRAPH_HPP
#define STPG_SES_GRAPH_HPP

#include <memory>
#include <set>
#include <tuple>

#include "../original/calls.hpp"

namespace stpg {
namespace ses {

// The edges of one kind.
class Edges {
public:
    explicit Edges(int vertices) : heads_(vertices), tails_(vertices) {}

    std::set<int>& heads(int tail) { return heads_[index(tail)]; }
    std::set<int>& tails(int head) { return tails_[index(head)]; }
    bool contains(int tail, int head) { return heads(tail).count(head) > 0; }

    void insert(int tail, int head) {
        std::set<int>& in = tails(head);  // First, so that a wrong vertex changes nothing.
        heads(tail).insert(head);
        in.insert(tail);
    }

    void erase(int tail, int head) {
        heads(tail).erase(head);
        tails(head).erase(tail);
    }

private:
    std::vector<std::set<int>> heads_, tails_;

    size_t index(int vertex) const {
        if (vertex >= 0 && static_cast<size_t>(vertex) < heads_.size()) return static_cast<size_t>(vertex);
        throw std::runtime_error("there is no vertex " + std::to_string(vertex));
    }
};

inline std::set<int> joined(std::set<int> some, const std::set<int>& others) {
    some.insert(others.begin(), others.end());
    return some;
}

}  // namespace ses
}  // namespace stpg

using subGraph = std::shared_ptr<stpg::ses::Edges>;
// The edges along the paths (type 1), the fixed and the switchable edges between agents (type 2), and the number of
// vertices. As in that release, assigning a Graph shares its edges, and copy_graph copies them.
using Graph = std::tuple<subGraph, subGraph, subGraph, int>;

namespace stpg {
namespace ses {

inline Edges& edges_of(const subGraph& edges) {
    if (!edges) throw std::runtime_error("the graph was freed, or never made");
    return *edges;
}

inline Edges& moves(const Graph& graph) { return edges_of(std::get<0>(graph)); }
inline Edges& fixed(const Graph& graph) { return edges_of(std::get<1>(graph)); }
inline Edges& switchable(const Graph& graph) { return edges_of(std::get<2>(graph)); }

}  // namespace ses
}  // namespace stpg

inline Graph new_graph(int vertices) {
    stpg::original::require(vertices >= 0, "the number of vertices is negative");
    const auto none = [vertices] { return std::make_shared<stpg::ses::Edges>(vertices); };
    return Graph(none(), none(), none(), vertices);
}

// The copy shares the type 1 edges, as in that release.
inline Graph copy_graph(const Graph& graph) {
    return Graph(std::get<0>(graph), std::make_shared<stpg::ses::Edges>(stpg::ses::fixed(graph)),
                 std::make_shared<stpg::ses::Edges>(stpg::ses::switchable(graph)), std::get<3>(graph));
}

// Calling it is optional: edges are freed with the last Graph that shares them.
inline void free_graph(Graph& graph) { graph = Graph(); }

inline void set_type1_edge(Graph& graph, int from, int to) { stpg::ses::moves(graph).insert(from, to); }
inline void set_type2_nonSwitchable_edge(Graph& graph, int from, int to) { stpg::ses::fixed(graph).insert(from, to); }
inline void set_type2_switchable_edge(Graph& graph, int from, int to) { stpg::ses::switchable(graph).insert(from, to); }
inline void rem_type2_nonSwitchable_edge(Graph& graph, int from, int to) { stpg::ses::fixed(graph).erase(from, to); }
inline void rem_type2_switchable_edge(Graph& graph, int from, int to) { stpg::ses::switchable(graph).erase(from, to); }

inline bool get_type1_edge(const Graph& graph, int from, int to) { return stpg::ses::moves(graph).contains(from, to); }

inline bool get_type2_nonSwitchable_edge(const Graph& graph, int from, int to) {
    return stpg::ses::fixed(graph).contains(from, to);
}

inline bool get_type2_switchable_edge(const Graph& graph, int from, int to) {
    return stpg::ses::switchable(graph).contains(from, to);
}

inline std::set<int>& get_switchable_outNeib(const Graph& graph, int v) {
    return stpg::ses::switchable(graph).heads(v);
}

inline std::set<int>& get_switchable_inNeib(const Graph& graph, int v) {
    return stpg::ses::switchable(graph).tails(v);
}

// These two include the edges of type 1.
inline std::set<int> get_nonSwitchable_outNeib(const Graph& graph, int v) {
    return stpg::ses::joined(stpg::ses::moves(graph).heads(v), stpg::ses::fixed(graph).heads(v));
}

inline std::set<int> get_nonSwitchable_inNeib(const Graph& graph, int v) {
    return stpg::ses::joined(stpg::ses::moves(graph).tails(v), stpg::ses::fixed(graph).tails(v));
}

// These two include every edge.
inline std::set<int> get_outNeighbors(const Graph& graph, int v) {
    return stpg::ses::joined(get_nonSwitchable_outNeib(graph, v), get_switchable_outNeib(graph, v));
}

inline std::set<int> get_inNeighbors(const Graph& graph, int v) {
    return stpg::ses::joined(get_nonSwitchable_inNeib(graph, v), get_switchable_inNeib(graph, v));
}

// Fixes every switchable edge in the direction that it has.
inline void set_switchable_nonSwitchable(Graph& graph) {
    for (int from = 0; from < std::get<3>(graph); ++from) {
        for (const int to : get_switchable_outNeib(graph, from)) set_type2_nonSwitchable_edge(graph, from, to);
        get_switchable_outNeib(graph, from).clear();
        get_switchable_inNeib(graph, from).clear();
    }
}

#endif

// The first release's ADG: a Graph whose vertices are the states of a plan. Include <stpg/ses.hpp>, not this.
#ifndef STPG_SES_ADG_HPP
#define STPG_SES_ADG_HPP

#include "../original/paths.hpp"
#include "graph.hpp"

// The graph, the plan, and by agent the vertex after its last. Each agent's states are consecutive vertices.
using ADG = std::tuple<Graph, Paths, std::vector<int>>;

inline int get_agentCnt(const ADG& adg) { return static_cast<int>(std::get<1>(adg).size()); }
inline int get_totalStateCnt(const ADG& adg) { return std::get<3>(std::get<0>(adg)); }

inline int get_stateCnt(const ADG& adg, int agent) {
    stpg::original::require_state(std::get<1>(adg), agent, 0);
    return static_cast<int>(std::get<1>(adg)[agent].size());
}

inline Location get_state_target(const ADG& adg, int agent, int state) {
    stpg::original::require_state(std::get<1>(adg), agent, state);
    return std::get<1>(adg)[agent][state].first;
}

// ends is the third part of an ADG.
inline int compute_vertex(const std::vector<int>& ends, int agent, int state) {
    if (agent >= 0 && agent < static_cast<int>(ends.size()) && state >= 0) {
        const int first = agent == 0 ? 0 : ends[agent - 1];
        if (state < ends[agent] - first) return first + state;
    }
    throw std::runtime_error("agent " + std::to_string(agent) + " has no state " + std::to_string(state));
}

// The agent and the state of a vertex, or (-1, -1).
inline std::pair<int, int> compute_agent_state(const std::vector<int>& ends, int vertex) {
    const auto end = std::upper_bound(ends.begin(), ends.end(), vertex);
    if (vertex < 0 || end == ends.end()) return {-1, -1};
    return {static_cast<int>(end - ends.begin()), end == ends.begin() ? vertex : vertex - end[-1]};
}

namespace stpg {
namespace ses {

// Each is an agent and one of its states.
using States = std::vector<std::pair<int, int>>;

inline int vertex(const ADG& adg, int agent, int state) { return compute_vertex(std::get<2>(adg), agent, state); }

inline States states_of(const ADG& adg, const std::set<int>& vertices) {
    States states;
    for (const int v : vertices) states.push_back(compute_agent_state(std::get<2>(adg), v));
    return states;
}

}  // namespace ses
}  // namespace stpg

inline stpg::ses::States get_switchable_inNeibPair(const ADG& adg, int agent, int state) {
    return stpg::ses::states_of(adg, get_switchable_inNeib(std::get<0>(adg), stpg::ses::vertex(adg, agent, state)));
}

inline stpg::ses::States get_switchable_outNeibPair(const ADG& adg, int agent, int state) {
    return stpg::ses::states_of(adg, get_switchable_outNeib(std::get<0>(adg), stpg::ses::vertex(adg, agent, state)));
}

inline stpg::ses::States get_nonSwitchable_inNeibPair(const ADG& adg, int agent, int state) {
    return stpg::ses::states_of(adg, get_nonSwitchable_inNeib(std::get<0>(adg), stpg::ses::vertex(adg, agent, state)));
}

inline stpg::ses::States get_nonSwitchable_outNeibPair(const ADG& adg, int agent, int state) {
    return stpg::ses::states_of(adg, get_nonSwitchable_outNeib(std::get<0>(adg), stpg::ses::vertex(adg, agent, state)));
}

inline stpg::ses::States get_inNeibPair(const ADG& adg, int agent, int state) {
    return stpg::ses::states_of(adg, get_inNeighbors(std::get<0>(adg), stpg::ses::vertex(adg, agent, state)));
}

inline stpg::ses::States get_outNeibPair(const ADG& adg, int agent, int state) {
    return stpg::ses::states_of(adg, get_outNeighbors(std::get<0>(adg), stpg::ses::vertex(adg, agent, state)));
}

// Whether there is a fixed or a switchable edge from the first state to the second.
inline bool is_type2_edge(const ADG& adg, int agent1, int state1, int agent2, int state2) {
    const int from = stpg::ses::vertex(adg, agent1, state1), to = stpg::ses::vertex(adg, agent2, state2);
    const Graph& graph = std::get<0>(adg);
    return get_type2_nonSwitchable_edge(graph, from, to) || get_type2_switchable_edge(graph, from, to);
}

inline void fix_type2_edge(ADG& adg, int agent1, int state1, int agent2, int state2) {
    const int from = stpg::ses::vertex(adg, agent1, state1), to = stpg::ses::vertex(adg, agent2, state2);
    rem_type2_switchable_edge(std::get<0>(adg), from, to);
    set_type2_nonSwitchable_edge(std::get<0>(adg), from, to);
}

// Replaces a switchable edge with its fixed reverse.
inline void fix_type2_edge_reversed(ADG& adg, int agent1, int state1, int agent2, int state2) {
    const int from = stpg::ses::vertex(adg, agent1, state1), to = stpg::ses::vertex(adg, agent2, state2);
    const int tail = stpg::ses::vertex(adg, agent2, state2 + 1), head = stpg::ses::vertex(adg, agent1, state1 - 1);
    rem_type2_switchable_edge(std::get<0>(adg), from, to);
    set_type2_nonSwitchable_edge(std::get<0>(adg), tail, head);
}

inline ADG copy_ADG(const ADG& adg) { return ADG(copy_graph(std::get<0>(adg)), std::get<1>(adg), std::get<2>(adg)); }
inline void free_underlying_graph(ADG& adg) { free_graph(std::get<0>(adg)); }

inline bool same_locations(Location one, Location other) { return one == other; }

#endif

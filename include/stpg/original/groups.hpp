// The original's GroupManager. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_GROUPS_HPP
#define STPG_ORIGINAL_GROUPS_HPP

#include <unordered_map>
#include <unordered_set>

#include "graph.hpp"

namespace stpg {
namespace original {

// The constant that has this name. The error lists the names.
inline uint32_t by_name(const std::string& what, const std::string& name,
                        const std::vector<std::pair<std::string, uint32_t>>& values) {
    std::string names;
    for (const auto& value : values) {
        if (value.first == name) return value.second;
        names += (names.empty() ? "" : ", ") + value.first;
    }
    throw std::runtime_error("unknown " + what + " \"" + name + "\": the values are " + names);
}

}  // namespace original
}  // namespace stpg

// The groups of a plan's switchable edges. Make it once, and give it to every solver of that plan.
class GroupManager {
public:
    // Each edge is one number; see get_edge_id.
    using Group = std::unordered_set<long>;
    using Groups = std::vector<Group>;

    // For reading: every group, and then every group reversed.
    Groups groups;
    // For reading: each edge's place in groups.
    std::unordered_map<long, int> edge_id2group_id;
    // An STPG_GROUPING_*.
    uint32_t grouping_method;

    // The edges are those that can be switched from the graph's own current states.
    GroupManager(const std::shared_ptr<Graph>& graph, const std::vector<int>& /* states */, const std::string& method)
        : grouping_method(stpg::original::by_name("grouping method", method,
                                                  {{"none", STPG_GROUPING_NONE},
                                                   {"simple", STPG_GROUPING_SIMPLE},
                                                   {"simple_merge", STPG_GROUPING_MERGED},
                                                   {"all", STPG_GROUPING_FULL}})),
          num_states_(graph->get_num_states()) {
        stpg_options options = STPG_OPTIONS_INIT;
        options.engine = STPG_ENGINE_IGSES;
        options.grouping = grouping_method;
        // If another thread is preparing a copy of this graph, that serves as well.
        const stpg_status status = stpg_prepare(graph->handle(), &options);
        if (status != STPG_ERROR_BUSY) stpg::original::check(status);
        list_groups(*graph);
    }

    // The number of the edge between two global state ids, and back.
    long get_edge_id(int out_idx, int in_idx) const { return out_idx * num_states_ + in_idx; }
    int get_out_idx(long edge_id) const { return static_cast<int>(edge_id / num_states_); }
    int get_in_idx(long edge_id) const { return static_cast<int>(edge_id % num_states_); }

    // The place in groups of the edge between two global state ids, or -1.
    int get_group_id(int out_idx, int in_idx) const {
        const auto found = edge_id2group_id.find(get_edge_id(out_idx, in_idx));
        return found == edge_id2group_id.end() ? -1 : found->second;
    }

    // The edges of a group, each as the global state ids of its tail and its head.
    std::vector<std::pair<int, int>> get_groupable_edges(int group_id) const {
        stpg::original::require(group_id >= 0 && group_id < static_cast<int>(groups.size()),
                                "there is no group " + std::to_string(group_id));
        std::vector<std::pair<int, int>> edges;
        for (const long edge_id : groups[group_id]) edges.emplace_back(get_out_idx(edge_id), get_in_idx(edge_id));
        return edges;
    }

    // The same for the group of an edge.
    std::vector<std::pair<int, int>> get_groupable_edges(int out_idx, int in_idx) const {
        const int group_id = get_group_id(out_idx, in_idx);
        stpg::original::require(group_id >= 0, "the edge from state " + std::to_string(out_idx) + " to state " +
                                                   std::to_string(in_idx) + " is in no group");
        return get_groupable_edges(group_id);
    }

private:
    long num_states_;

    void list_groups(const Graph& graph) {
        const auto edges =
            stpg::original::list<stpg_grouped_edge>(stpg_get_edge_groups, graph.handle(), grouping_method);
        const size_t count = edges.empty() ? 0 : static_cast<size_t>(edges.back().group) + 1;
        groups.resize(2 * count);
        edge_id2group_id.reserve(2 * edges.size());
        for (const stpg_grouped_edge& item : edges) {
            const int leader = item.edge.from_agent, tail = item.edge.from_vertex;
            const int follower = item.edge.to_agent, head = item.edge.to_vertex;
            const int reverse_tail = stpg::original::exit_state((*graph.paths)[follower], head);
            const int reverse_head = stpg::original::entry_state((*graph.paths)[leader], tail - 1);
            const size_t group = static_cast<size_t>(item.group);
            add_edge(group, graph.get_global_state_id(leader, tail), graph.get_global_state_id(follower, head));
            add_edge(count + group, graph.get_global_state_id(follower, reverse_tail),
                     graph.get_global_state_id(leader, reverse_head));
        }
    }

    void add_edge(size_t group, int out_idx, int in_idx) {
        groups[group].insert(get_edge_id(out_idx, in_idx));
        edge_id2group_id[get_edge_id(out_idx, in_idx)] = static_cast<int>(group);
    }
};

inline void Graph::make_switchable(int window, std::shared_ptr<GroupManager> group_manager) {
    stpg::original::require(group_manager != nullptr, "a window needs a GroupManager");
    const auto is_in_window = [&](int id) { return get_state_id(id) - (*curr_states)[get_agent_id(id)] < window; };
    const auto group_of = [&](const EdgeIds& edge) { return group_manager->get_group_id(edge.first, edge.second); };
    make_switchable();
    const std::vector<EdgeIds> edges = switchable_edges();
    std::set<int> open_groups;
    for (const EdgeIds& edge : edges) {
        if (is_in_window(edge.first) || is_in_window(edge.second)) open_groups.insert(group_of(edge));
    }
    for (const EdgeIds& edge : edges) {
        if (open_groups.count(group_of(edge)) == 0) beyond_window_.insert(edge);
    }
}

#endif

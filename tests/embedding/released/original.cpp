// A C++11 program written against stpg/original.hpp of 1.0.0. It runs in a copy of `inputs`.
#include <stpg/original.hpp>

#include "../check.h"

#ifdef STPG_ORIGINAL_NO_USING_NAMESPACE
// These would be ambiguous if the header had opened the namespaces.
struct seconds {};
struct deque {};
seconds own_seconds;
deque own_deque;
#else
// The header brings these along.
tuple<map<int, int>, unordered_map<int, int>, set<int>, queue<int>, mt19937, microseconds, decltype(&cout)> brought;
#endif

using GraphPointer = std::shared_ptr<Graph>;
using Pairs = std::vector<std::pair<int, int>>;

static_assert(std::is_same<COST_TYPE, float>::value && std::is_same<Location, std::pair<int, int>>::value, "");
static_assert(std::is_same<Path, std::vector<std::pair<Location, int>>>::value, "");
static_assert(std::is_same<Paths, std::vector<Path>>::value, "");
static_assert(std::is_same<GroupManager::Group, std::unordered_set<long>>::value, "");
static_assert(std::is_same<GroupManager::Groups, std::vector<GroupManager::Group>>::value, "");
static_assert(std::has_virtual_destructor<Solver>::value && std::is_base_of<Astar, FastSolver>::value, "");

template <class Call>
bool throws(Call call) {
    try {
        call();
    } catch (const std::runtime_error&) {
        return true;
    }
    return false;
}

int cost(const GraphPointer& graph) { return NewSimulator().simulate(graph); }

// The plan's order costs 16, and the only other one 9.
GraphPointer example() {
    GraphPointer graph = construct_graph("plan.txt");
    graph->delay(std::vector<COST_TYPE>{5, 0});
    return graph;
}

// A host's own solver overrides exactly these.
struct Keeper : Solver {
    std::shared_ptr<GroupManager> groups;
    GraphPointer solve(const GraphPointer& graph) override { return graph; }
    std::shared_ptr<GroupManager>& get_group_manager() override { return groups; }
#ifdef STPG_ORIGINAL_HAS_JSON
    void write_stats(nlohmann::json&) override {}
#endif
};

struct Seeded : Astar {
    Seeded() { options_.seed = 3; }
};

void graphs() {
    const std::shared_ptr<Paths> paths = parse_soln("plan.txt");
    CHECK(paths->at(1) == Path{{{1, 0}, 0}, {{1, 1}, 3}, {{1, 2}, 4}});
    CHECK(cost(construct_graph(paths)) == 6 && cost(construct_graph(paths, false)) == 6);
    const Graph graph(paths);
    CHECK(*graph.paths == *paths && *graph.curr_states == std::vector<int>{0, 0});
    CHECK(graph.get_num_agents() == 2 && graph.get_num_states() == 6 && graph.get_num_states(1) == 3);
    CHECK(graph.get_global_state_id(1, 2) == 5 && graph.get_agent_state_id(5) == std::make_pair(1, 2));
    CHECK(graph.get_agent_id(5) == 1 && graph.get_state_id(5) == 2);
    CHECK(graph.is_fixed() && graph.get_num_non_switchable_edges() == 1 && graph.get_num_switchable_edges() == 0);
    CHECK(graph.get_non_switchable_in_neighbor_pairs(1, 1) == Pairs{{0, 2}, {1, 0}});
    CHECK(graph.get_non_switchable_type2_in_neighbor_pairs(1, 1) == Pairs{{0, 2}});

    const GraphPointer switchable = graph.copy(), moved = graph.deep_copy();
    switchable->make_switchable();
    CHECK(!switchable->is_fixed() && switchable->get_num_switchable_edges() == 1 && graph.is_fixed());
    for (const char* method : {"none", "simple", "simple_merge", "all"}) {
        const GroupManager manager(switchable, *switchable->curr_states, method);
        const long edge = manager.get_edge_id(2, 4);
        CHECK(manager.groups == GroupManager::Groups{{edge}, {manager.get_edge_id(5, 1)}});
        CHECK(manager.get_out_idx(edge) == 2 && manager.get_in_idx(edge) == 4);
        CHECK((manager.grouping_method == STPG_GROUPING_FULL) == (method == std::string("all")));
    }
    moved->update_curr_states({1, 0});
    moved->delay({0.5f, 0});
    CHECK(cost(moved) == 6 && *moved->curr_states == std::vector<int>{1, 0} && graph.curr_states->at(0) == 0);

    int64_t now = 0;
    const stpg_options options = STPG_OPTIONS_INIT;
    stpg_result result = STPG_RESULT_INIT;
    CHECK(stpg_get_cost(graph.handle(), &now) == STPG_OK && now == 6);
    CHECK(cost(example()->solved(STPG_NO_LIMIT, options, result)) == 9 && result.cost == 9);
}

template <class Engine>
void solvers() {
    const GraphPointer graph = example();
    const auto groups = std::make_shared<GroupManager>(graph, *graph->curr_states, "all");
    Engine engine(60, true, "largest_diff", "wcg_greedy", true, true, 1.0f, 1.0f, -1, groups, 10u);
    Solver& solver = engine;
    NewSimulator simulator;
    CHECK(simulator.simulate(solver.solve(graph)) == 9 && cost(graph) == 16 && solver.get_group_manager() == groups);
    CHECK(simulator.paths.at(1) == std::vector<Location>{{1, 0}, {1, 1}, {1, 2}});
    const stpg_result& result = static_cast<const Engine&>(engine).result();
    CHECK(result.outcome == STPG_OUTCOME_OPTIMAL && result.lower_bound == 9);
    CHECK(cost(Engine().solve(graph)) == 9 && cost(Engine(0).solve(graph)) == 16);
#ifdef STPG_ORIGINAL_HAS_JSON
    nlohmann::json stats;
    solver.write_stats(stats);
    CHECK(stats.at("vertex") == 6 && stats.at("search_time").is_number());
    for (const char* key :
         {"explored_node", "pruned_node", "added_node", "sw_edge", "group", "group_size_avg", "group_merge_edge",
          "group_size_max", "group_size_min", "heuristic_time", "extra_heuristic_time", "branch_time", "sort_time",
          "priority_queue_time", "copy_free_graphs_time", "termination_time", "dfs_time", "forward_updated_node_num",
          "forward_visited_pred_num", "forward_visited_succ_num", "backward_updated_node_num",
          "backward_visited_pred_num", "backward_visited_succ_num"}) {
        CHECK(stats.count(key) == 1);
    }
#endif
}

int main() {
    graphs();
    solvers<Astar>();
    solvers<FastSolver>();
    for (const char* order : {"default", "largest_diff", "earliest", "random", "conflict"}) {
        for (const char* heuristic : {"zero", "wcg_greedy", "cg_greedy", "fast_wcg_greedy"}) {
            CHECK(cost(Astar(60, true, order, heuristic).solve(example())) == 9);
        }
    }
    CHECK(cost(Keeper().solve(example())) == 16 && cost(Seeded().solve(example())) == 9);
    CHECK(throws([] { construct_graph("missing"); }) && throws([] { construct_graph("collision.txt"); }));
    CHECK(throws([] { example()->update_curr_states({0, 1}); }) && throws([] { example()->delay({1}); }));
    CHECK(throws([] { Astar(1, true, "?"); }) && throws([] { cost(construct_graph("rotation.txt")); }));
}

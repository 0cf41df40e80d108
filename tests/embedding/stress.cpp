// Many threads on one graph, on a graph each, and on graphs that another thread destroys. STPG_EFFORT makes it longer.
#include <atomic>
#include <map>
#include <random>
#include <stpg.hpp>
#include <thread>

#include "check.h"

#ifndef ROUNDS
#define ROUNDS 10
#endif

using namespace std::chrono_literals;

constexpr int lanes = 8, agents = 2 * lanes, threads = 8;

// Agents go south and east across each other's lanes.
stpg::Graph crossing() {
    stpg::Graph graph;
    for (int agent = 0; agent < agents; agent++) {
        std::vector<uint64_t> path;
        for (int step = agent < lanes ? 0 : -2 * lanes; step <= lanes + 1; step++) {
            const int along = std::max(step, 0), lane = 1 + agent % lanes;
            path.push_back(agent < lanes ? STPG_CELL(along, lane) : STPG_CELL(lane, along));
        }
        graph.add_path(path).check();
    }
    return graph;
}

template <class Work>
void on_all_threads(Work work) {
    std::vector<std::thread> running;
    for (int thread = 0; thread < threads; thread++) running.emplace_back(work, thread);
    for (std::thread &thread : running) thread.join();
}

// Half of the threads drive agents to their goals, while the others solve, cancel and query.
void one_graph(unsigned seed) {
    constexpr int drivers = threads / 2;
    stpg::Graph graph = crossing();
    std::map<uint64_t, std::atomic<int>> holders;
    std::vector<std::vector<stpg_visit>> routes;
    for (int agent = 0; agent < agents; agent++) {
        routes.push_back(graph.route(agent).value());
        for (const stpg_visit &visit : routes.back()) holders[visit.location] += &visit == &routes.back()[0];
    }
    std::atomic<int> underway = agents;
    on_all_threads([&](int thread) {
        std::minstd_rand random(1 + seed * threads + thread);
        for (; underway > 0; std::this_thread::sleep_for(20us)) {
            const uint32_t agent = random() % (agents / drivers) * drivers + thread % drivers;
            if (thread < drivers) {
                graph.report_delay(agent, random() % 4 == 0 ? 9 : 0).check();
                const uint32_t next = graph.agent_info(agent)->reached + 1;
                if (graph.clearance(agent)->vertex < next) continue;
                const stpg_status status = graph.commit(agent, next).status();
                CHECK(status == STPG_OK || status == STPG_ERROR_STATE);
                if (status != STPG_OK) continue;
                CHECK(holders.at(routes[agent][next].location)++ == 0);
                std::this_thread::yield();
                holders.at(routes[agent][next - 1].location)--;
                graph.report_progress(agent, next).check();
                underway -= next + 1 == routes[agent].size();
            } else if (thread < drivers + 2) {
                const auto result = graph.solve(2ms);
                CHECK(result ? result->cost >= 0 && result->cost <= result->original_cost
                             : result.status() == STPG_ERROR_BUSY);
            } else {
                CHECK(graph.deadlock()->empty() && graph.edges(STPG_EDGES_ALL) && graph.arrivals(agent));
                CHECK(stpg::Graph::load_buffer(graph.save_buffer(STPG_FORMAT_STATE).value()));
                if (random() % 8 == 0) graph.cancel().check();
            }
        }
    });
}

// Each thread gets the result that one thread gets alone, and its own messages.
void a_graph_each() {
    const auto solved = [](uint32_t agent) {
        stpg::Graph graph = crossing();
        stpg::Options options;
        options.work_limit = 100000;
        graph.report_delay(agent, 30).check();
        graph.solve(stpg::no_limit, options).check();
        const std::string unknown = "agent " + std::to_string(100 + agent);
        CHECK(std::string(graph.report_stuck(100 + agent).message()).find(unknown) != std::string::npos);
        return graph.save_buffer(STPG_FORMAT_PATHS).value();
    };
    std::vector<std::string> together(threads);
    on_all_threads([&](int thread) { together[thread] = solved(thread); });
    for (int thread = 0; thread < threads; thread++) CHECK(together[thread] == solved(thread));
}

// Threads keep replacing the graph that the others are using.
void destroyed_under_foot() {
    stpg::Graph original = crossing();
    original.report_delay(0, 30).check();
    std::atomic<stpg_graph> current = 0;
    on_all_threads([&](int thread) {
        for (int round = 0; round < 50; round++) {
            if (thread % 2 == 0) {
                stpg_graph fresh;
                CHECK(stpg_clone(original.handle(), &fresh) == STPG_OK);
                CHECK(stpg_destroy(current.exchange(fresh)) == STPG_OK);
                std::this_thread::sleep_for(50us);
            } else {
                const stpg_status status = stpg_solve(current, 1000, nullptr, nullptr);
                CHECK(status == STPG_OK || status == STPG_ERROR_HANDLE || status == STPG_ERROR_BUSY);
            }
        }
    });
    CHECK(stpg_destroy(current) == STPG_OK);
}

int main() {
    const char *effort = std::getenv("STPG_EFFORT");
    for (int round = 0; round < ROUNDS * (effort ? std::atoi(effort) : 1); round++) {
        one_graph(round);
        a_graph_each();
        destroyed_under_foot();
    }
}

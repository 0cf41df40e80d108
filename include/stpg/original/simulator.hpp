// The original's NewSimulator. Include <stpg/original.hpp>, not this.
#ifndef STPG_ORIGINAL_SIMULATOR_HPP
#define STPG_ORIGINAL_SIMULATOR_HPP

#include <iostream>
#include <limits>
#include <random>

#include "solvers.hpp"

namespace stpg {
namespace original {

// When random delays strike.
enum DelayType {
    NO_DELAY,
    // Each agent at each step, with delay_prob.
    UNIFORM_TEMPORAL_DELAY,
    // Each agent at each state, with delay_prob. They are drawn before the run, so every order meets the same.
    UNIFORM_STATE_DELAY,
    // Each agent at every delay_duration steps, with delay_subset_portion.
    DURATION_SUBSET_DELAY
};

struct AgentState {
    int state_id;
    // What is left of its delay.
    int delay_steps;
};

}  // namespace original
}  // namespace stpg

// Runs a graph step by step. With a delay probability above 0 it delays agents at random, and has the solver, if there
// is one, re-order them at each delay. It draws the same random numbers as the original.
class NewSimulator {
public:
    // By agent: its location at each timestep of the last run, until it arrives.
    std::vector<std::vector<Location>> paths;

    // Settings.
    std::shared_ptr<Solver> solver;
    float delay_prob = -1;
    stpg::original::DelayType delay_type = stpg::original::UNIFORM_STATE_DELAY;
    int delay_duration = 20;
    float delay_subset_portion = 0.5f;
    // Above 0, each delay is printed.
    int verbose = 0;

    // For reading: the order that the agents follow, where they are, and the steps and random delays so far.
    std::shared_ptr<Graph> graph;
    std::vector<stpg::original::AgentState> agent_states;
    int step_ctr = 0;
    int total_delays = 0;

    NewSimulator(const std::shared_ptr<Solver>& reorderer = nullptr, float probability = -1, int delay_steps_low = 0,
                 int delay_steps_high = 0, size_t seed = 0, int verbosity = 0)
        : solver(reorderer), delay_prob(probability), verbose(verbosity) {
        stpg::original::require(0 <= delay_steps_low && delay_steps_low <= delay_steps_high,
                                "the shortest delay must be from 0 to the longest");
        delay_lengths_ = std::uniform_int_distribution<int>(delay_steps_low, delay_steps_high);
        set_seed(seed);
    }

    void set_seed(size_t seed) { random_.seed(static_cast<std::mt19937::result_type>(seed)); }

    // Returns the sum of the arrival times. Throws if the graph's order deadlocks.
    int simulate(const std::shared_ptr<Graph>& start) { return simulate(start, *start->curr_states); }

    // The same from later states. Of the graph's own delays, as in the original, only those at these states count.
    int simulate(const std::shared_ptr<Graph>& start, const std::vector<int>& states) {
        reset(start, states);
        int64_t cost = 0;
        while (!terminated()) require_int(cost += step());
        return static_cast<int>(cost);
    }

    // Begins a run, on a copy of the graph.
    void reset(const std::shared_ptr<Graph>& start, const std::vector<int>& states) {
        const auto own = start->get_fixed_version();
        if (states != *own->curr_states) own->update_curr_states(states);
        follow(own);
        step_ctr = total_delays = 0;
        agent_states.clear();
        paths.clear();
        for (int agent = 0; agent < graph->get_num_agents(); ++agent) {
            const int state = (*graph->curr_states)[agent];
            agent_states.push_back({state, graph->get_delay(agent, state)});
            paths.push_back({location(agent)});
        }
        draw_state_delays();
    }

    // Moves every agent that is free to, and returns how many had not arrived before.
    int step() {
        stpg::original::require(graph != nullptr, "there is no run to step through: call reset first");
        std::vector<int> underway, moving;
        for (int agent = 0; agent < graph->get_num_agents(); ++agent) {
            if (states_left(agent) > 0) underway.push_back(agent);
        }
        if (delay_prob > 0) strike(underway);
        for (const int agent : underway) {
            if (agent_states[agent].delay_steps > 0) {
                --agent_states[agent].delay_steps;
            } else if (may_move(agent)) {
                moving.push_back(agent);
            }
        }
        for (const int agent : moving) ++agent_states[agent].state_id;
        for (const int agent : underway) paths[agent].push_back(location(agent));
        ++step_ctr;
        return static_cast<int>(underway.size());
    }

    bool terminated() const { return get_remained_agents() == 0; }
    int get_total_delays() const { return total_delays; }

    // The agents that have not arrived.
    int get_remained_agents() const {
        int count = 0;
        for (int agent = 0; agent < static_cast<int>(agent_states.size()); ++agent) count += states_left(agent) > 0;
        return count;
    }

    // The moves that are left.
    int get_remained_dists() const {
        int count = 0;
        for (int agent = 0; agent < static_cast<int>(agent_states.size()); ++agent) count += states_left(agent);
        return count;
    }

private:
    std::mt19937 random_;
    std::uniform_int_distribution<int> delay_lengths_;
    // By global state id: the random delay that is still to strike there, and the edges that lead there.
    std::vector<int> state_delays_;
    std::vector<std::vector<stpg_vertex>> awaited_;

    static void require_int(int64_t cost) {
        if (cost > std::numeric_limits<int>::max()) throw std::runtime_error("the cost does not fit an int");
    }

    int states_left(int agent) const { return graph->get_num_states(agent) - 1 - agent_states[agent].state_id; }
    int global_id(int agent) const { return graph->get_global_state_id(agent, agent_states[agent].state_id); }
    Location location(int agent) const { return (*graph->paths)[agent][agent_states[agent].state_id].first; }

    bool may_move(int agent) const {
        const std::vector<stpg_vertex>& tails = awaited_[global_id(agent) + 1];
        return std::all_of(tails.begin(), tails.end(), [this](const stpg_vertex& tail) {
            return agent_states[tail.agent].state_id >= static_cast<int>(tail.vertex);
        });
    }

    // Takes on the order of a graph, unless a run in it would never end.
    void follow(const std::shared_ptr<Graph>& order) {
        int64_t cost = 0;
        stpg::original::check(stpg_get_cost(order->handle(), &cost));
        require_int(cost);
        const auto edges = stpg::original::list<stpg_edge>(stpg_get_edges, order->handle(), STPG_EDGES_MINIMAL);
        graph = order;
        awaited_.assign(graph->get_num_states(), {});
        for (const stpg_edge& edge : edges) {
            const int head = graph->get_global_state_id(edge.to_agent, edge.to_vertex);
            awaited_[head].push_back({edge.from_agent, edge.from_vertex});
        }
    }

    // A delay with this probability, or 0.
    int draw(float probability) {
        return std::uniform_real_distribution<float>(0, 1)(random_) < probability ? delay_lengths_(random_) : 0;
    }

    void draw_state_delays() {
        state_delays_.assign(graph->get_num_states(), 0);
        if (delay_type != stpg::original::UNIFORM_STATE_DELAY) return;
        for (int agent = 0; agent < graph->get_num_agents(); ++agent) {
            for (int state = 0; state + 1 < graph->get_num_states(agent); ++state) {
                state_delays_[graph->get_global_state_id(agent, state)] = draw(delay_prob);
            }
        }
    }

    // The delay that strikes the agent in this step, or 0.
    int next_delay(int agent) {
        int steps = 0;
        if (delay_type == stpg::original::UNIFORM_STATE_DELAY) {
            std::swap(steps, state_delays_[global_id(agent)]);
        } else if (delay_type == stpg::original::UNIFORM_TEMPORAL_DELAY) {
            steps = draw(delay_prob);
        } else if (delay_type == stpg::original::DURATION_SUBSET_DELAY) {
            stpg::original::require(delay_duration > 0, "delay_duration must be at least 1");
            if (step_ctr % delay_duration == 0) steps = draw(delay_subset_portion);
        }
        return steps;
    }

    // Delays some of the agents, and re-orders if it did. As in the original, the solver sees each delay at its full
    // length for as long as the agent is in that state.
    void strike(const std::vector<int>& agents) {
        std::vector<std::pair<int, int>> delays;
        for (const int agent : agents) {
            if (const int steps = next_delay(agent)) delays.emplace_back(agent, steps);
        }
        if (delays.empty()) return;
        std::vector<int> states;
        for (const stpg::original::AgentState& agent : agent_states) states.push_back(agent.state_id);
        graph->update_curr_states(states);
        for (const std::pair<int, int>& delay : delays) {
            const int agent = delay.first, steps = delay.second;
            require_int(int64_t{total_delays} + steps);
            graph->delay(agent, states[agent], static_cast<COST_TYPE>(steps));
            agent_states[agent].delay_steps += steps;
            total_delays += steps;
            if (verbose > 0) {
                std::cout << "step " << step_ctr << ": agent " << agent << " delay for " << steps << " steps\n";
            }
        }
        if (solver) follow(solver->solve(graph));
    }
};

#endif

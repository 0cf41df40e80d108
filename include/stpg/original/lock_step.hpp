// What the class Simulator does in both releases of the original. Include the headers under drop-in, not this.
#ifndef STPG_ORIGINAL_LOCK_STEP_HPP
#define STPG_ORIGINAL_LOCK_STEP_HPP

#include "paths.hpp"

namespace stpg {
namespace original {

// Runs a graph in lock-step: in each step, every agent moves whose edges let it.
class LockStep {
public:
    // By agent: the state that it has reached. The host may set them.
    std::vector<int> states;

    virtual ~LockStep() = default;

    // Sets movable to 1 for the agents that may move, and to 0 for those that wait. Returns how many have not arrived.
    int checkMovable(std::vector<int>& movable, bool switchCheck = false) const {
        require_states(plan(), states);
        require_one_per_agent(movable.size(), "flags", states.size());
        const auto is_reached = [this](const std::pair<int, int>& tail) { return states[tail.first] >= tail.second; };
        int underway = 0;
        for (int agent = 0; agent < static_cast<int>(states.size()); ++agent) {
            if (has_arrived(agent)) continue;
            const auto tails = awaited(agent, states[agent] + 1, switchCheck);
            movable[agent] = std::all_of(tails.begin(), tails.end(), is_reached);
            ++underway;
        }
        return underway;
    }

    // Makes one step. Returns how many agents had not arrived before it, or -1 if all of those wait.
    int step(bool switchCheck = true) {
        std::vector<int> movable(states.size());
        const int underway = checkMovable(movable, switchCheck);
        if (underway > 0 && std::count(movable.begin(), movable.end(), 1) == 0) return -1;
        for (size_t agent = 0; agent < states.size(); ++agent) states[agent] += movable[agent];
        return underway;
    }

    // Runs to the end, and returns the sum of the arrival times. Throws if the agents get stuck.
    int print_soln() { return run().cost; }

    // The same, and writes the timed paths to a file.
    int print_soln(const char* file_name) {
        const Run done = run();
        std::ofstream file(file_name);
        file.imbue(std::locale::classic());
        print_steps(file, done.underway);
        for (size_t agent = 0; agent < done.paths.size(); ++agent) {
            file << "Agent " << agent << ": ";
            for (const Location& location : done.paths[agent]) print_location(file, location);
            file << '\n';
        }
        file.close();
        require(file.good(), std::string("cannot write ") + file_name);
        return done.cost;
    }

    void print_location(std::ostream& out, Location location) const {
        out << '(' << location.first << ',' << location.second << ")->";
    }

protected:
    bool has_arrived(int agent) const { return states[agent] + 1 >= static_cast<int>(plan()[agent].size()); }

private:
    struct Run {
        int cost = 0;
        // By step: how many agents had not arrived before it.
        std::vector<int> underway;
        // By agent: its location at each timestep, until it arrives.
        std::vector<std::vector<Location>> paths;
    };

    virtual const Paths& plan() const = 0;
    // The (agent, state) that have to be reached before the agent may enter the state.
    virtual std::vector<std::pair<int, int>> awaited(int agent, int state, bool switchCheck) const = 0;
    // Writes what comes before the paths in a file.
    virtual void print_steps(std::ostream&, const std::vector<int>& /* underway */) const {}

    Run run() {
        require_states(plan(), states);
        Run done;
        done.paths.resize(states.size());
        std::vector<bool> is_complete(states.size());
        for (;;) {
            for (int agent = 0; agent < static_cast<int>(states.size()); ++agent) {
                if (!is_complete[agent]) done.paths[agent].push_back(plan()[agent][states[agent]].first);
                is_complete[agent] = has_arrived(agent);
            }
            const int underway = step();
            if (underway == 0) return done;
            if (underway < 0) throw std::runtime_error("the order deadlocks: every agent that has not arrived waits");
            done.underway.push_back(underway);
            done.cost += underway;
        }
    }
};

}  // namespace original
}  // namespace stpg

#endif

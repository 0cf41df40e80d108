// A fleet controller with two threads. One runs the control cycle: it takes the robots' reports and grants moves. The
// other re-orders after each delay, and never holds up the first. A tick is a millisecond.
// Prints: 12 robots arrived, 0 collisions
#include <condition_variable>
#include <iostream>
#include <map>
#include <mutex>
#include <random>
#include <stpg.hpp>
#include <thread>

using namespace std::chrono_literals;

constexpr int lanes = 6;
constexpr int64_t cycle_ms = 100;
constexpr uint32_t look_ahead = 2;

// Solves on a thread of its own whenever it is asked to.
class Optimiser {
public:
    explicit Optimiser(stpg::Graph &graph) : graph_(graph), thread_([this] { run(); }) {}
    ~Optimiser() {
        set(stopping_);
        (void)graph_.cancel();
        thread_.join();
    }
    void request() { set(requested_); }

private:
    void set(bool &flag) {
        const std::lock_guard lock(mutex_);
        flag = true;
        changed_.notify_one();
    }
    bool wait() {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [this] { return requested_ || stopping_; });
        requested_ = false;
        return !stopping_;
    }
    void run() {
        while (wait()) {
            if (const auto result = graph_.solve(50ms); !result) std::cerr << result.message() << '\n';
        }
    }

    stpg::Graph &graph_;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool requested_ = false, stopping_ = false;
    std::thread thread_;
};

// Stands in for a real robot, which drives as far as it has been granted.
struct Robot {
    std::vector<stpg_visit> route;
    uint32_t reached = 0, granted = 0;
    int64_t driven_ms = 0, stalled_ms = 0;

    // Returns whether it has reached another vertex.
    bool drive(int64_t ms) {
        if (stalled_ms > 0) {
            stalled_ms -= ms;
        } else if (reached < granted && (driven_ms += ms) >= route[reached + 1].travel) {
            driven_ms = 0;
            reached++;
            return true;
        }
        return false;
    }
};

// Robots go south and east across each other's lanes, each at its own speed. In the plan, south passes first.
std::vector<Robot> plan() {
    std::vector<Robot> robots(2 * lanes);
    for (int number = 0; number < 2 * lanes; number++) {
        const int lane = 1 + number % lanes;
        const bool south = number < lanes;
        for (int step = 0; step <= lanes + 1; step++) {
            stpg_visit visit{};
            visit.location = south ? STPG_CELL(step, lane) : STPG_CELL(lane, step);
            visit.planned = south ? step : lanes + step;
            visit.travel = 800 + 100 * (number % 4);
            robots[number].route.push_back(visit);
        }
    }
    return robots;
}

// A robot takes up the cell that it stands on, and those that it has been granted.
int collisions(const std::vector<Robot> &robots) {
    std::map<uint64_t, int> holders;
    int count = 0;
    for (const Robot &robot : robots) {
        for (uint32_t at = robot.reached; at <= robot.granted; at++) count += holders[robot.route[at].location]++;
    }
    return count;
}

int main() try {
    std::vector<Robot> robots = plan();
    stpg::Graph graph;
    for (const Robot &robot : robots) graph.add_route(robot.route).check();
    graph.prepare().check();

    Optimiser optimiser(graph);
    std::mt19937 random(1);
    size_t arrived = 0;
    int collided = 0;
    while (arrived < robots.size()) {
        // Asking who may move and committing it is one call, so no new order can come in between.
        for (const stpg_clearance &go : graph.commit_clearances(look_ahead).value()) {
            robots[go.agent].granted = go.vertex;
        }
        collided += collisions(robots);

        std::this_thread::sleep_for(1ms);  // The robots here are a hundred times faster than real ones.
        graph.advance_clock(cycle_ms).check();
        for (uint32_t agent = 0; agent < robots.size(); agent++) {
            Robot &robot = robots[agent];
            if (robot.drive(cycle_ms)) {
                graph.report_progress(agent, robot.reached).check();
                arrived += robot.reached + 1 == robot.route.size();
            }
            if (random() % 200 == 0) {
                robot.stalled_ms = 5000;
                graph.report_delay(agent, robot.stalled_ms).check();
                optimiser.request();
            }
        }
    }
    std::cout << arrived << " robots arrived, " << collided << " collisions\n";
} catch (const stpg::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}

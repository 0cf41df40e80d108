// The first release's Simulator. Include <stpg/ses.hpp>, not this.
#ifndef STPG_SES_SIMULATOR_HPP
#define STPG_SES_SIMULATOR_HPP

#include "../original/lock_step.hpp"
#include "adg.hpp"

// Runs an ADG. Agents wait for its fixed edges only, whatever switchCheck says.
class Simulator : public stpg::original::LockStep {
public:
    ADG adg;

    Simulator(const ADG& order) : Simulator(order, std::vector<int>(std::get<1>(order).size())) {}
    Simulator(ADG order, std::vector<int> reached) : adg(std::move(order)) { states = std::move(reached); }

    using LockStep::checkMovable;

    // Also sets underway to 1 for the agents that have not arrived.
    int checkMovable(std::vector<int>& movable, std::vector<int>& underway) const {
        stpg::original::require_one_per_agent(underway.size(), "flags", states.size());
        const int count = checkMovable(movable);
        for (int agent = 0; agent < get_agentCnt(adg); ++agent) {
            if (!has_arrived(agent)) underway[agent] = 1;
        }
        return count;
    }

    // That release declares these two here, and leaves it to the program to define them.
    int step_wdelay(int p, bool* delay_mark, std::vector<int>& delayed_agents);
    int simulate_wdelay(int p, int dlow, int dhigh, std::ofstream& outFile, std::ofstream& outFile_slow,
                        std::ofstream& outFile_path, std::ofstream& outFile_setup, int timeout);

private:
    const Paths& plan() const override { return std::get<1>(adg); }

    stpg::ses::States awaited(int agent, int state, bool /* switchCheck */) const override {
        return get_nonSwitchable_inNeibPair(adg, agent, state);
    }

    void print_steps(std::ostream& out, const std::vector<int>& underway) const override {
        for (const int count : underway) out << "step=" << count << '\n';
    }
};

#endif

// Calls to the C interface that throw std::runtime_error. Include <stpg/original.hpp> or <stpg/ses.hpp>, not this.
#ifndef STPG_ORIGINAL_CALLS_HPP
#define STPG_ORIGINAL_CALLS_HPP

#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "../../stpg.h"

namespace stpg {
namespace original {

inline void require(bool holds, const std::string& problem) {
    if (!holds) throw std::runtime_error(problem);
}

inline void require_one_per_agent(size_t count, const std::string& what, size_t agents) {
    if (count == agents) return;
    throw std::runtime_error("there are " + std::to_string(count) + " " + what + " for " + std::to_string(agents) +
                             " agents");
}

inline void check(stpg_status status) {
    if (status != STPG_OK) throw std::runtime_error(stpg_last_error());
}

// Calls a function that ends in (items, capacity, count) for its whole list.
template <class Item, class Function, class... Arguments>
std::vector<Item> list(Function function, Arguments... arguments) {
    size_t count = 0;
    check(function(arguments..., nullptr, 0, &count));
    std::vector<Item> items(count);
    check(function(arguments..., items.data(), items.size(), &count));
    return items;
}

// Owns a graph of the C interface.
struct Handle {
    stpg_graph id = 0;

    Handle() = default;
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle() { stpg_destroy(id); }
};

// The library stops a little before its budget ends. The original's programs tell a timeout by their own clock, and
// would take that for a finished search, so this waits out the rest of the time.
inline void wait_out_timeout(const stpg_result& result, std::chrono::steady_clock::time_point start,
                             int64_t timeout_us) {
    if (result.stop == STPG_STOP_BUDGET) std::this_thread::sleep_until(start + std::chrono::microseconds(timeout_us));
}

}  // namespace original
}  // namespace stpg

#endif

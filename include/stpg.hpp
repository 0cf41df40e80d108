// libstpg for C++17: a graph that owns its handle, vectors for lists and std::chrono for budgets. MIT licence.
//
// Each method is the function of that name in stpg.h, which is the manual and has the structs and constants. Each
// returns a Result. Test it, or call value() to get an exception for an error. Nothing else throws an Error, so this
// header also works with -fno-exceptions.

#ifndef STPG_HPP
#define STPG_HPP

#include <chrono>
#include <cstdlib>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "stpg.h"

#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define STPG_HAS_EXCEPTIONS 1
#else
#define STPG_HAS_EXCEPTIONS 0
#endif

namespace stpg {

// As a budget: run until the order is proved optimal.
inline constexpr std::chrono::microseconds no_limit{STPG_NO_LIMIT};

// Why a call failed.
class Error : public std::exception {
public:
    Error(stpg_status status, std::string message, std::optional<stpg_refusal> refusal = {})
        : status_(status), message_(std::move(message)), refusal_(refusal) {}
    stpg_status status() const noexcept { return status_; }
    const char *what() const noexcept override { return message_.c_str(); }
    // Who is in the way, where and how, if a route or go_first was refused.
    std::optional<stpg_refusal> refusal() const noexcept { return refusal_; }

private:
    stpg_status status_;
    std::string message_;
    std::optional<stpg_refusal> refusal_;
};

// A value or an Error.
template <class T = std::monostate>
class [[nodiscard]] Result {
public:
    Result(T value) : content_(std::move(value)) {}
    Result(Error error) : content_(std::move(error)) {}

    explicit operator bool() const noexcept { return content_.index() == 0; }
    stpg_status status() const noexcept { return *this ? STPG_OK : std::get_if<1>(&content_)->status(); }
    // Empty unless the call failed.
    const char *message() const noexcept { return *this ? "" : std::get_if<1>(&content_)->what(); }
    // Empty unless a route or go_first was refused.
    std::optional<stpg_refusal> refusal() const noexcept {
        return *this ? std::nullopt : std::get_if<1>(&content_)->refusal();
    }

    // Throws the Error if the call failed. Without exceptions it aborts instead, so test the Result first.
    const T &value() const & { return check(), *std::get_if<0>(&content_); }
    T &value() & { return check(), *std::get_if<0>(&content_); }
    T value() && { return std::move(value()); }
    const T *operator->() const { return &value(); }
    T *operator->() { return &value(); }

    // As value(), for a call whose value is not wanted.
    void check() const {
        if (*this) return;
#if STPG_HAS_EXCEPTIONS
        throw *std::get_if<1>(&content_);
#else
        std::abort();
#endif
    }

private:
    std::variant<T, Error> content_;
};

namespace detail {

template <class T>
T sized() {
    T value{};
    value.struct_size = sizeof(T);
    return value;
}

inline Error last_error(stpg_status status) {
    stpg_refusal refusal = sized<stpg_refusal>();
    const bool is_refusal = stpg_last_refusal(&refusal) == STPG_OK && refusal.cause != STPG_CAUSE_NONE;
    return Error(status, stpg_last_error(), is_refusal ? std::make_optional(refusal) : std::nullopt);
}

template <class T = std::monostate>
Result<T> result(stpg_status status, T value = {}) {
    if (status != STPG_OK) return last_error(status);
    return Result<T>(std::move(value));
}

// Calls a function whose last argument is its output.
template <class T, class Function, class... Arguments>
Result<T> output(T value, Function function, Arguments... arguments) {
    const stpg_status status = function(arguments..., &value);
    return result(status, value);
}

// Calls a function that gives a list, which another thread may make longer between two calls. The capacity is a guess
// at its length. If that is enough, one call does.
template <class List, class Function, class... Arguments>
Result<List> list(std::optional<size_t> capacity, Function function, Arguments... arguments) {
    for (List items;; capacity.reset()) {
        size_t count = capacity.value_or(0);
        stpg_status status = capacity ? STPG_OK : function(arguments..., nullptr, 0, &count);
        if (status == STPG_OK) {
            items.resize(count + 1);  // An empty vector has no address, and NULL would only ask for the length.
            status = function(arguments..., items.data(), items.size(), &count);
            items.resize(count);
        }
        if (status != STPG_ERROR_BUFFER) return result(status, std::move(items));
    }
}

}  // namespace detail

// The structs of stpg.h, ready to fill in, and with callbacks that can capture.

struct Settings : stpg_settings {
    Settings() : stpg_settings(detail::sized<stpg_settings>()) {}
    // In place of log. It may be called by several threads at once, and must not throw.
    std::function<void(uint32_t level, const char *message)> on_log;
};

struct LoadOptions : stpg_load_options {
    LoadOptions() : stpg_load_options(detail::sized<stpg_load_options>()) {}
};

struct Options : stpg_options {
    Options() : stpg_options(detail::sized<stpg_options>()) {}
    // In place of progress. Returning false cancels the solve. So does an exception, which solve then throws.
    std::function<bool(const stpg_progress &)> on_progress;
};

// One agent's part of Graph::replace_routes.
struct AgentRoute {
    uint32_t agent = 0;
    std::vector<stpg_visit> visits;
    uint32_t end = STPG_END_PARKS;
};

// A graph. Any thread may call any method, as long as the object itself is not moved or destroyed meanwhile.
class Graph {
public:
    // A graph without agents, with the default settings.
    Graph() { stpg_create(nullptr, &handle_); }
    Graph(Graph &&other) noexcept : handle_(std::exchange(other.handle_, 0)), log_(std::move(other.log_)) {}
    Graph &operator=(Graph other) noexcept {
        std::swap(handle_, other.handle_);
        std::swap(log_, other.log_);
        return *this;
    }
    ~Graph() { stpg_destroy(handle_); }

    static Result<Graph> create(const Settings &settings) { return make(settings, stpg_create); }
    static Result<Graph> load_file(const std::string &path, const Settings &settings = {},
                                   const LoadOptions &options = {}) {
        return make(settings, [&](const stpg_settings *given, stpg_graph *graph) {
            return stpg_load_file(path.c_str(), given, &options, graph);
        });
    }
    static Result<Graph> load_buffer(std::string_view data, const Settings &settings = {},
                                     const LoadOptions &options = {}) {
        return make(settings, [&](const stpg_settings *given, stpg_graph *graph) {
            return stpg_load_buffer(data.data(), data.size(), given, &options, graph);
        });
    }
    Result<Graph> clone() const {
        stpg_graph copy = 0;
        const stpg_status status = stpg_clone(handle_, &copy);
        return detail::result(status, Graph(copy, log_));
    }

    // For the functions of stpg.h. The graph still owns it.
    stpg_graph handle() const noexcept { return handle_; }

    // Routes and edges. Adding an agent gives its number, and changing a route its new last vertex.

    Result<uint32_t> add_path(const std::vector<uint64_t> &locations) {
        return get(uint32_t{}, stpg_add_path, locations.data(), locations.size());
    }
    Result<uint32_t> add_route(const std::vector<stpg_visit> &visits, uint32_t weight = 1,
                               uint32_t end = STPG_END_PARKS) {
        return get(uint32_t{}, stpg_add_route, visits.data(), visits.size(), weight, end);
    }
    Result<uint32_t> append_route(uint32_t agent, const std::vector<stpg_visit> &visits,
                                  uint32_t end = STPG_END_PARKS) {
        return get(uint32_t{}, stpg_append_route, agent, visits.data(), visits.size(), end);
    }
    Result<uint32_t> replace_route(uint32_t agent, const std::vector<stpg_visit> &visits,
                                   uint32_t end = STPG_END_PARKS) {
        return get(uint32_t{}, stpg_replace_route, agent, visits.data(), visits.size(), end);
    }
    Result<> replace_routes(const std::vector<AgentRoute> &routes) {
        std::vector<stpg_new_route> parts;
        std::vector<stpg_visit> visits;
        for (const AgentRoute &given : routes) {
            parts.push_back({given.agent, given.end, given.visits.size()});
            visits.insert(visits.end(), given.visits.begin(), given.visits.end());
        }
        return call(stpg_replace_routes, parts.data(), parts.size(), visits.data(), visits.size());
    }
    Result<int64_t> quote_route(uint32_t agent, const std::vector<stpg_visit> &visits,
                                uint32_t end = STPG_END_PARKS) const {
        return get(int64_t{}, stpg_quote_route, agent, visits.data(), visits.size(), end);
    }
    Result<> set_patience(int64_t ticks) { return call(stpg_set_patience, ticks); }
    Result<> remove_agent(uint32_t agent) { return call(stpg_remove_agent, agent); }
    Result<> set_route_end(uint32_t agent, uint32_t end) { return call(stpg_set_route_end, agent, end); }
    Result<> set_weight(uint32_t agent, uint32_t weight) { return call(stpg_set_weight, agent, weight); }
    Result<> set_travel_times(uint32_t agent, uint32_t vertex, const std::vector<int64_t> &ticks) {
        return call(stpg_set_travel_times, agent, vertex, ticks.data(), ticks.size());
    }
    Result<> set_dwell_times(uint32_t agent, uint32_t vertex, const std::vector<int64_t> &ticks) {
        return call(stpg_set_dwell_times, agent, vertex, ticks.data(), ticks.size());
    }
    Result<> add_edge(const stpg_edge &edge) { return call(stpg_add_edge, &edge); }
    Result<> add_edge_batch(const std::vector<stpg_edge> &edges) {
        return call(stpg_add_edge_batch, edges.data(), edges.size());
    }

    // Robots with size, and times on the clock.

    Result<> add_zone(uint64_t zone, const std::vector<uint64_t> &locations) {
        return call(stpg_add_zone, zone, locations.data(), locations.size());
    }
    Result<> set_length(uint32_t agent, uint32_t length) { return call(stpg_set_length, agent, length); }
    Result<> set_positions(const std::vector<stpg_position> &positions) {
        return call(stpg_set_positions, positions.data(), positions.size());
    }
    Result<> set_radius(uint32_t agent, double radius) { return call(stpg_set_radius, agent, radius); }
    Result<> set_gap(uint64_t location, int64_t ticks) { return call(stpg_set_gap, location, ticks); }
    Result<> set_earliest(uint32_t agent, uint32_t vertex, int64_t clock) {
        return call(stpg_set_earliest, agent, vertex, clock);
    }
    Result<> set_due(uint32_t agent, int64_t clock) { return call(stpg_set_due, agent, clock); }

    // Reports and commitments.

    Result<> advance_clock(int64_t ticks) { return call(stpg_advance_clock, ticks); }
    Result<> report_progress(uint32_t agent, uint32_t vertex) { return call(stpg_report_progress, agent, vertex); }
    Result<> report_progress_batch(const std::vector<stpg_vertex> &vertices) {
        return call(stpg_report_progress_batch, vertices.data(), vertices.size());
    }
    Result<> report_delay(uint32_t agent, int64_t ticks) { return call(stpg_report_delay, agent, ticks); }
    Result<> report_stuck(uint32_t agent) { return call(stpg_report_stuck, agent); }
    Result<> report_travel_left(uint32_t agent, int64_t ticks) { return call(stpg_report_travel_left, agent, ticks); }
    Result<> report_situation_file(const std::string &path) { return call(stpg_report_situation_file, path.c_str()); }
    Result<> report_situation_buffer(std::string_view data) {
        return call(stpg_report_situation_buffer, data.data(), data.size());
    }
    Result<> commit(uint32_t agent, uint32_t vertex) { return call(stpg_commit, agent, vertex); }
    Result<> commit_batch(const std::vector<stpg_vertex> &vertices) {
        return call(stpg_commit_batch, vertices.data(), vertices.size());
    }
    Result<std::vector<stpg_clearance>> commit_clearances(uint32_t look_ahead = 1) {
        return per_agent<stpg_clearance>(stpg_commit_clearances, look_ahead);
    }
    Result<> go_first(uint32_t agent, uint32_t vertex) { return call(stpg_go_first, agent, vertex); }

    // Lost robots, revoked grants and obstacles. The first three give the agents that YOU MUST STOP, each with the last
    // vertex that it may still reach.

    Result<std::vector<stpg_vertex>> report_position(uint32_t agent, uint64_t location) {
        return per_agent<stpg_vertex>(stpg_report_position, agent, location);
    }
    Result<std::vector<stpg_vertex>> revoke(uint32_t agent, uint32_t vertex) {
        return per_agent<stpg_vertex>(stpg_revoke, agent, vertex);
    }
    Result<std::vector<stpg_vertex>> block(uint64_t location) { return per_agent<stpg_vertex>(stpg_block, location); }
    Result<> unblock(uint64_t location) { return call(stpg_unblock, location); }
    Result<std::vector<uint64_t>> blocked() const { return list<uint64_t>(stpg_get_blocked); }
    Result<std::vector<stpg_held_up>> held_up() const { return per_agent<stpg_held_up>(stpg_get_held_up); }

    // Solving. Any std::chrono duration is a budget.

    Result<stpg_result> solve(std::chrono::duration<double, std::micro> budget, const Options &options = {}) {
        const double us = budget.count();
        const int64_t budget_us = us >= 9e18 ? STPG_NO_LIMIT : us > 0 ? static_cast<int64_t>(us) : 0;
        return with_options(options, [&](const stpg_options *given) {
            return get(detail::sized<stpg_result>(), stpg_solve, budget_us, given);
        });
    }
    Result<> prepare(const Options &options = {}) {
        return with_options(options, [&](const stpg_options *given) { return call(stpg_prepare, given); });
    }
    Result<> cancel() { return call(stpg_cancel); }

    // Queries, without the "get_".

    Result<stpg_graph_info> graph_info() const { return get(detail::sized<stpg_graph_info>(), stpg_get_graph_info); }
    Result<stpg_agent_info> agent_info(uint32_t agent) const {
        return get(detail::sized<stpg_agent_info>(), stpg_get_agent_info, agent);
    }
    Result<std::vector<stpg_clearance>> clearances(uint32_t look_ahead = 1) const {
        return per_agent<stpg_clearance>(stpg_get_clearances, look_ahead);
    }
    Result<stpg_clearance> clearance(uint32_t agent, uint32_t look_ahead = 1) const {
        return get(stpg_clearance{}, stpg_get_clearance, agent, look_ahead);
    }
    Result<std::vector<stpg_wait>> waits(uint32_t agent) const { return list<stpg_wait>(stpg_get_waits, agent); }
    Result<std::vector<stpg_wait>> deadlock() const { return list<stpg_wait>(stpg_get_deadlock); }
    Result<std::vector<stpg_rotation_move>> rotations() const { return list<stpg_rotation_move>(stpg_get_rotations); }
    Result<int64_t> arrival(uint32_t agent, uint32_t vertex) const {
        return get(int64_t{}, stpg_get_arrival, agent, vertex);
    }
    Result<std::vector<int64_t>> arrivals(uint32_t agent) const { return list<int64_t>(stpg_get_arrivals, agent); }
    Result<std::vector<stpg_arrival>> schedule() const { return list<stpg_arrival>(stpg_get_schedule); }
    Result<int64_t> cost() const { return get(int64_t{}, stpg_get_cost); }
    Result<std::vector<stpg_visit>> route(uint32_t agent) const { return list<stpg_visit>(stpg_get_route, agent); }
    Result<std::vector<stpg_vertex>> visitors(uint64_t location) const {
        return list<stpg_vertex>(stpg_get_visitors, location);
    }
    Result<std::vector<stpg_edge>> edges(uint32_t set) const { return list<stpg_edge>(stpg_get_edges, set); }
    Result<std::vector<stpg_grouped_edge>> edge_groups(uint32_t grouping = STPG_GROUPING_FULL) const {
        return list<stpg_grouped_edge>(stpg_get_edge_groups, grouping);
    }
    Result<std::string> location_name(uint64_t location) const {
        return detail::list<std::string>({}, stpg_get_location_name, handle_, location);
    }

    // Saving.

    Result<> save_file(uint32_t format, const std::string &path) const {
        return call(stpg_save_file, format, path.c_str());
    }
    Result<std::string> save_buffer(uint32_t format) const {
        return detail::list<std::string>({}, stpg_save_buffer, handle_, format);
    }

private:
    using Log = decltype(Settings::on_log);

    Graph(stpg_graph handle, std::shared_ptr<Log> log) : handle_(handle), log_(std::move(log)) {}

    template <class Function>
    static Result<Graph> make(const Settings &settings, Function function) {
        stpg_settings given = settings;
        Graph graph(0, settings.on_log ? std::make_shared<Log>(settings.on_log) : nullptr);
        if (graph.log_) {
            given.log_context = graph.log_.get();
            given.log = [](uint32_t level, const char *message, void *log) noexcept {
                (*static_cast<Log *>(log))(level, message);
            };
        }
        const stpg_status status = function(&given, &graph.handle_);
        return detail::result(status, std::move(graph));
    }

    template <class Function>
    static auto with_options(const Options &options, Function function) -> decltype(function(nullptr)) {
        struct Context {
            const Options &options;
            std::exception_ptr thrown;
        } context{options, nullptr};
        stpg_options given = options;
        if (options.on_progress) {
            given.progress_context = &context;
            given.progress = [](const stpg_progress *progress, void *address) noexcept -> int32_t {
                Context &caller = *static_cast<Context *>(address);
#if STPG_HAS_EXCEPTIONS
                try {
                    return !caller.options.on_progress(*progress);
                } catch (...) {
                    caller.thrown = std::current_exception();
                    return 1;
                }
#else
                return !caller.options.on_progress(*progress);
#endif
            };
        }
        auto result = function(&given);
        if (context.thrown) std::rethrow_exception(context.thrown);
        return result;
    }

    template <class Function, class... Arguments>
    Result<> call(Function function, Arguments... arguments) const {
        return detail::result(function(handle_, arguments...));
    }

    template <class T, class Function, class... Arguments>
    Result<T> get(T value, Function function, Arguments... arguments) const {
        return detail::output(value, function, handle_, arguments...);
    }

    template <class T, class Function, class... Arguments>
    Result<std::vector<T>> list(Function function, Arguments... arguments) const {
        return detail::list<std::vector<T>>({}, function, handle_, arguments...);
    }

    template <class T, class Function, class... Arguments>
    Result<std::vector<T>> per_agent(Function function, Arguments... arguments) const {
        const Result<stpg_graph_info> info = graph_info();
        const auto agents = static_cast<size_t>(info ? info->agents : 0);
        return detail::list<std::vector<T>>(agents, function, handle_, arguments...);
    }

    stpg_graph handle_ = 0;
    std::shared_ptr<Log> log_;  // Clones have the same callback.
};

}  // namespace stpg

#endif  // STPG_HPP

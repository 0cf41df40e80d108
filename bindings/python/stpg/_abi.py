"""The structs and functions of stpg.h for ctypes. A test compares them with the header."""

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char,
    c_char_p,
    c_double,
    c_int32,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from typing import Any

u32, u64, i64, size = c_uint32, c_uint64, c_int64, c_size_t


def struct(name: str, *runs: tuple[Any, str]) -> Any:
    """A struct, from runs of fields that have one type."""
    fields = [(field, kind) for kind, names in runs for field in names.split()]
    return type(name, (Structure,), {"_fields_": fields})


vertex = struct("vertex", (u32, "agent vertex"))
visit = struct("visit", (u64, "location"), (i64, "planned travel dwell"), (u64, "flags"))
new_route = struct("new_route", (u32, "agent end"), (u64, "visits"))
position = struct("position", (u64, "location"), (c_double, "x y"))
edge = struct("edge", (u32, "from_agent from_vertex to_agent to_vertex"), (i64, "cost reverse_cost"), (u64, "flags"))
grouped_edge = struct("grouped_edge", (u64, "group"), (edge, "edge"))
clearance = struct("clearance", (u32, "agent vertex follows rotation"))
wait = struct("wait", (u32, "agent vertex awaited_agent awaited_vertex"))
rotation_move = struct("rotation_move", (u64, "rotation"), (u32, "agent vertex"))
arrival = struct("arrival", (u32, "agent vertex"), (i64, "time"))
held_up = struct("held_up", (u32, "agent vertex by has_location"), (u64, "location"))
refusal = struct("refusal", (u32, "struct_size cause agent by"), (u64, "location has_location"))
log_fn = CFUNCTYPE(None, u32, c_char_p, c_void_p)
settings = struct("settings", (u32, "struct_size mode naming log_level"), (log_fn, "log"), (c_void_p, "log_context"))
load_options = struct(
    "load_options",
    (u32, "struct_size format"),
    (i64, "move_time turn_time"),
    (u32, "axes flags end agents"),
    (c_void_p, "scenario"),
    (size, "scenario_size"),
)
graph_info = struct("graph_info", (u32, "struct_size mode"), (u64, "agents vertices"), (i64, "clock patience"))
agent_info = struct(
    "agent_info",
    (u32, "struct_size activity reached committed last end"),
    (u64, "weight"),
    (i64, "delay dwell travel_left due"),
    (u64, "length"),
    (c_double, "radius"),
    (u64, "goal"),
    (i64, "waited"),
)
progress = struct("progress", (u32, "struct_size changed"), (i64, "cost lower_bound elapsed_us"), (u64, "work"))
progress_fn = CFUNCTYPE(c_int32, POINTER(progress), c_void_p)
options = struct(
    "options",
    (u32, "struct_size engine"),
    (u64, "work_limit memory_limit"),
    (c_double, "gap"),
    (u64, "seed"),
    (progress_fn, "progress"),
    (c_void_p, "progress_context"),
    (u32, "threads grouping branching heuristic incremental early_termination use_horizon horizon"),
    (c_double, "astar_weight focal_weight"),
    (u64, "objective"),
)
result = struct(
    "result",
    (u32, "struct_size outcome stop flags"),
    (i64, "cost original_cost lower_bound elapsed_us"),
    (u64, "work peak_memory groups decisions conflicts cores improvements expanded generated pruned switchable_edges"),
    (u64, "rotations_left"),
)


def _array(kind: Any) -> list[Any]:
    return [POINTER(kind), size]


def _list(kind: Any) -> list[Any]:
    return [POINTER(kind), size, POINTER(size)]


_LOADING = [POINTER(settings), POINTER(load_options), POINTER(u64)]

# Without their "stpg_". All others return a status.
RETURNS: dict[str, Any] = {"last_error": c_char_p, "version": u32}
FUNCTIONS: dict[str, list[Any]] = {
    "last_error": [],
    "last_refusal": [POINTER(refusal)],
    "version": [],
    "create": [POINTER(settings), POINTER(u64)],
    "clone": [u64, POINTER(u64)],
    "destroy": [u64],
    "add_path": [u64, *_array(u64), POINTER(u32)],
    "add_route": [u64, *_array(visit), u32, u32, POINTER(u32)],
    "append_route": [u64, u32, *_array(visit), u32, POINTER(u32)],
    "replace_route": [u64, u32, *_array(visit), u32, POINTER(u32)],
    "replace_routes": [u64, *_array(new_route), *_array(visit)],
    "quote_route": [u64, u32, *_array(visit), u32, POINTER(i64)],
    "set_patience": [u64, i64],
    "remove_agent": [u64, u32],
    "set_route_end": [u64, u32, u32],
    "set_weight": [u64, u32, u32],
    "set_travel_times": [u64, u32, u32, *_array(i64)],
    "set_dwell_times": [u64, u32, u32, *_array(i64)],
    "add_edge": [u64, POINTER(edge)],
    "add_edge_batch": [u64, *_array(edge)],
    "add_zone": [u64, u64, *_array(u64)],
    "set_length": [u64, u32, u32],
    "set_positions": [u64, *_array(position)],
    "set_radius": [u64, u32, c_double],
    "set_gap": [u64, u64, i64],
    "set_earliest": [u64, u32, u32, i64],
    "set_due": [u64, u32, i64],
    "advance_clock": [u64, i64],
    "report_progress": [u64, u32, u32],
    "report_progress_batch": [u64, *_array(vertex)],
    "report_delay": [u64, u32, i64],
    "report_stuck": [u64, u32],
    "report_travel_left": [u64, u32, i64],
    "commit": [u64, u32, u32],
    "commit_batch": [u64, *_array(vertex)],
    "commit_clearances": [u64, u32, *_list(clearance)],
    "go_first": [u64, u32, u32],
    "report_position": [u64, u32, u64, *_list(vertex)],
    "revoke": [u64, u32, u32, *_list(vertex)],
    "block": [u64, u64, *_list(vertex)],
    "unblock": [u64, u64],
    "get_blocked": [u64, *_list(u64)],
    "get_held_up": [u64, *_list(held_up)],
    "solve": [u64, i64, POINTER(options), POINTER(result)],
    "prepare": [u64, POINTER(options)],
    "cancel": [u64],
    "get_graph_info": [u64, POINTER(graph_info)],
    "get_agent_info": [u64, u32, POINTER(agent_info)],
    "get_clearances": [u64, u32, *_list(clearance)],
    "get_clearance": [u64, u32, u32, POINTER(clearance)],
    "get_waits": [u64, u32, *_list(wait)],
    "get_deadlock": [u64, *_list(wait)],
    "get_rotations": [u64, *_list(rotation_move)],
    "get_arrival": [u64, u32, u32, POINTER(i64)],
    "get_arrivals": [u64, u32, *_list(i64)],
    "get_schedule": [u64, *_list(arrival)],
    "get_cost": [u64, POINTER(i64)],
    "get_route": [u64, u32, *_list(visit)],
    "get_visitors": [u64, u64, *_list(vertex)],
    "get_edges": [u64, u32, *_list(edge)],
    "get_edge_groups": [u64, u32, *_list(grouped_edge)],
    "get_location_name": [u64, u64, *_list(c_char)],
    "load_file": [c_char_p, *_LOADING],
    "load_buffer": [c_char_p, size, *_LOADING],
    "report_situation_file": [u64, c_char_p],
    "report_situation_buffer": [u64, c_char_p, size],
    "save_file": [u64, u32, c_char_p],
    "save_buffer": [u64, u32, *_list(c_char)],
}

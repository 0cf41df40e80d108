"""A program written against the Python package of 1.0.0. It runs in a copy of `inputs`."""

import copy
import dataclasses
import inspect
import pickle
from datetime import timedelta
from enum import IntEnum
from pathlib import Path

import stpg
from stpg import Activity, Edge, Edges, End, Format, Graph, Mode, Naming, Options, Outcome, Stop, Vertex, Visit

CONSTANTS = {
    "Mode": "STRICT=0 FOLLOWING=1",
    "Naming": "NUMBERS=0 CELLS=1",
    "End": "PARKS=0 LEAVES=1",
    "Activity": "READY=1 MOVING=2 WAITING=3 DWELLING=4 DELAYED=5 STUCK=6 ARRIVED=7 LEFT=8 REMOVED=9",
    "Edges": "ALL=0 MINIMAL=1 REVERSED=2",
    "Format": "PATHS=1 SMART=2 LACAM=3 YAML=4 LORR=5 STATE=100 EDGES=101 DOT=102",
    "Engine": "DEFAULT=0 IGSES=1 GSES=2 MILP=3 CBS=4",
    "Grouping": "NONE=1 SIMPLE=2 MERGED=3 FULL=4",
    "Branching": "AGENT_FIRST=1 SMALLEST_SLACK=2 EARLIEST=3 RANDOM=4 BOTH_WAYS=5",
    "Heuristic": "ZERO=1 PAIRWISE=2 UNWEIGHTED=3 OWN_AGENTS=4",
    "Outcome": "OPTIMAL=1 FEASIBLE=2 DEADLOCK=3 UNRESOLVED=4",
    "Stop": "FINISHED=1 BUDGET=2 WORK_LIMIT=3 GAP=4 MEMORY_LIMIT=5 CANCELLED=6",
}
ERRORS = {
    Exception: "Error StateError DeadlockError BusyError InternalError",
    ValueError: "ClosedError ArgumentError RangeError CollisionError FormatError",
    LookupError: "NotFoundError",
    OSError: "FileError",
}
TUPLES = {
    "Vertex": "agent vertex",
    "Visit": "location planned travel dwell",
    "Edge": "source target cost reverse_cost",
    "Clearance": "agent vertex follows rotation",
    "Wait": "waiting awaited",
}
DATACLASSES = {
    "GraphInfo": "mode agents vertices clock",
    "AgentInfo": "activity reached committed last end weight delay dwell travel_left",
    "Progress": "cost lower_bound seconds work changed",
    "Options": "engine threads work_limit memory_limit gap seed on_progress grouping branching heuristic incremental "
    "early_termination horizon astar_weight focal_weight",
    "Result": "outcome stop cost original_cost lower_bound seconds resumed runs_if_following graph_changed work "
    "peak_memory groups decisions conflicts cores improvements expanded generated pruned switchable_edges",
}
# Each function with the parameters that it had.
SIGNATURES = {
    stpg.cell: lambda row, column: 0,
    stpg.row_and_column: lambda location: 0,
    Visit: lambda location, planned=0, travel=1, dwell=0: 0,
    Edge: lambda source, target, cost=1, reverse_cost=None: 0,
    Graph: lambda paths=(), *, mode=Mode.STRICT, naming=None: 0,
    Graph.load: lambda path, *, mode=Mode.STRICT, format=None, move_time=1, turn_time=0: 0,
    Graph.loads: lambda data, *, mode=Mode.STRICT, format=None, move_time=1, turn_time=0: 0,
    Graph.save: lambda self, path, format=Format.STATE: 0,
    Graph.dumps: lambda self, format=Format.STATE: 0,
    Graph.add_path: lambda self, path: 0,
    Graph.add_route: lambda self, visits, weight=1, end=End.PARKS: 0,
    Graph.append_route: lambda self, agent, visits, end=End.PARKS: 0,
    Graph.replace_route: lambda self, agent, visits, end=End.PARKS: 0,
    Graph.remove_agent: lambda self, agent: 0,
    Graph.set_route_end: lambda self, agent, end: 0,
    Graph.set_weight: lambda self, agent, weight: 0,
    Graph.set_travel_times: lambda self, agent, vertex, ticks: 0,
    Graph.set_dwell_times: lambda self, agent, vertex, ticks: 0,
    Graph.add_edge: lambda self, edge: 0,
    Graph.add_edge_batch: lambda self, edges: 0,
    Graph.advance_clock: lambda self, ticks: 0,
    Graph.report_progress: lambda self, agent, vertex: 0,
    Graph.report_progress_batch: lambda self, vertices: 0,
    Graph.report_delay: lambda self, agent, ticks: 0,
    Graph.report_stuck: lambda self, agent: 0,
    Graph.report_travel_left: lambda self, agent, ticks: 0,
    Graph.report_situation_file: lambda self, path: 0,
    Graph.report_situation_buffer: lambda self, data: 0,
    Graph.commit: lambda self, agent, vertex: 0,
    Graph.commit_batch: lambda self, vertices: 0,
    Graph.commit_clearances: lambda self, look_ahead=1: 0,
    Graph.go_first: lambda self, agent, vertex: 0,
    Graph.solve: lambda self, budget=None, options=None: 0,
    Graph.prepare: lambda self, options=None: 0,
    Graph.agent_info: lambda self, agent: 0,
    Graph.clearances: lambda self, look_ahead=1: 0,
    Graph.clearance: lambda self, agent, look_ahead=1: 0,
    Graph.waits: lambda self, agent: 0,
    Graph.arrival: lambda self, agent, vertex: 0,
    Graph.arrivals: lambda self, agent: 0,
    Graph.route: lambda self, agent: 0,
    Graph.visitors: lambda self, location: 0,
    Graph.edges: lambda self, which: 0,
    Graph.edge_groups: lambda self, grouping=stpg.Grouping.FULL: 0,
    Graph.location_name: lambda self, location: 0,
}


def names():
    errors = " ".join(ERRORS.values()).split()
    assert {*CONSTANTS, *errors, *TUPLES, *DATACLASSES, "Graph", "cell", "row_and_column"} <= {*stpg.__all__}
    assert isinstance(stpg.__version__, str)
    for name, members in CONSTANTS.items():
        kind = getattr(stpg, name)
        assert issubclass(kind, IntEnum)
        assert {*members.split()} <= {f"{member.name}={member.value}" for member in kind}, name
    for base, kinds in ERRORS.items():
        for name in kinds.split():
            error = pickle.loads(pickle.dumps(getattr(stpg, name)("mine")))
            assert isinstance(error, base), name
            assert isinstance(error, stpg.Error), name


def records():
    for name, fields in (TUPLES | DATACLASSES).items():
        kind, values = getattr(stpg, name), {field: place for place, field in enumerate(fields.split())}
        record = kind(**values)
        assert {field: getattr(record, field) for field in values} == values, name
        assert {record} == {pickle.loads(pickle.dumps(record))}, name
        if name in TUPLES:
            assert record == kind(*values.values()) == record._replace(**values), name
            assert record[: len(values)] == (*values.values(),), name
        else:
            assert record == dataclasses.replace(record, **values), name
    assert Options() == Options(
        **dict.fromkeys(DATACLASSES["Options"].split()) | {"engine": 0, "threads": 1, "gap": 0, "seed": 0}
    )


def signatures():
    """Each old call, by keyword or by position, still gives every parameter the value that it did."""

    def bound(function, *positional, **keywords):
        call = inspect.signature(function).bind(*positional, **keywords)
        call.apply_defaults()
        return call.arguments

    for function, released in SIGNATURES.items():
        old = inspect.signature(released).parameters.values()
        for positional, keywords in [
            ([], {each.name: each.name for each in old}),
            ([each.name for each in old if each.kind != each.KEYWORD_ONLY], {}),
            ([each.name for each in old if each.default is each.empty], {}),
        ]:
            then, now = (bound(which, *positional, **keywords) for which in (released, function))
            assert then.items() <= now.items(), function


def refuses(kind, function, *arguments):
    try:
        function(*arguments)
    except kind:
        return True
    return False


def example():
    """The paper's example. The plan's order costs 11, and the only other one 9."""
    graph = Graph([b"AGH"])
    assert graph.add_path(b"EFFGCD") == 1
    graph.report_delay(0, 2)
    return graph


def solving():
    tuned = Options(engine=stpg.Engine.GSES, work_limit=10**12, memory_limit=2**30, gap=0.0, seed=7, horizon=100)
    tuned = dataclasses.replace(tuned, grouping=stpg.Grouping.SIMPLE, branching=stpg.Branching.EARLIEST)
    tuned = dataclasses.replace(tuned, heuristic=stpg.Heuristic.PAIRWISE, incremental=True, early_termination=False)
    tuned = dataclasses.replace(tuned, astar_weight=1.0, focal_weight=1.0)
    for budget, options in [(60.0, tuned), (timedelta(minutes=1), Options(threads=2)), (None, None)]:
        graph = example()
        graph.prepare(options)
        result = graph.solve(budget, options)
        assert (result.original_cost, result.cost, result.stop) == (11, 9, Stop.FINISHED)
    assert (result.outcome, result.lower_bound, result.graph_changed) == (Outcome.OPTIMAL, 9, False)
    edge = Edge(Vertex(1, 3), Vertex(0, 1), 1, 1)
    assert graph.edges(Edges.REVERSED) == graph.edges(Edges.ALL) == graph.edges(Edges.MINIMAL) == [edge]
    assert (graph.edge_groups(), graph.visitors(ord("G"))) == ([[edge]], [Vertex(1, 2), Vertex(0, 1)])
    assert (graph.schedule(), graph.arrivals(0), graph.arrival(1, 4)) == ([[0, 4, 5], [0, 1, 2, 3, 4]], [0, 4, 5], 4)
    assert (graph.waits(0)[0][:2], graph.deadlock()) == ((Vertex(0, 1), Vertex(1, 3)), [])
    graph.go_first(0, 1)
    graph.cancel()
    assert graph.cost() == graph.solve(0).cost == 11

    seen = []
    assert graph.solve(None, Options(on_progress=lambda progress: bool(seen.append(progress)))).stop is Stop.CANCELLED
    assert seen[0].lower_bound <= 9 <= seen[0].cost
    assert example().solve(None, Options(on_progress=seen.append)).cost == 9
    assert refuses(stpg.BusyError, graph.solve, None, Options(on_progress=lambda _: graph.solve()))


def moving():
    graph = example()
    assert [each[:4] for each in graph.clearances(5) + graph.commit_clearances()] == [(1, 1, None, None)] * 2
    assert (graph.agent_info(0).delay, graph.agent_info(1).activity) == (2, Activity.MOVING)
    assert refuses(stpg.StateError, graph.commit, 1, 2)
    graph.advance_clock(2)
    assert graph.clearance(0, 2).vertex == 2
    graph.commit(0, 1)
    graph.commit_batch([(0, 2), Vertex(1, 1)])
    graph.report_travel_left(0, 3)
    info, whole = graph.agent_info(0), graph.graph_info()
    assert (info.reached, info.committed, info.last, info.travel_left, info.dwell) == (0, 2, 2, 3, 0)
    assert (whole.mode, whole.agents, whole.vertices, whole.clock) == (Mode.STRICT, 2, 8, 2)
    graph.report_progress(1, 1)
    graph.report_progress_batch([(0, 1)])
    graph.report_stuck(0)
    assert (graph.arrival(1, 2), graph.arrivals(1)) == (None, [0, None, None, None])


def changing():
    graph = Graph(naming=Naming.CELLS)
    assert (graph.add_route([1, (0, 2)], 3, End.LEAVES), graph.add_route([Visit(5), Visit(None)])) == (0, 1)
    assert (graph.agent_info(0).weight, graph.agent_info(0).end) == (3, End.LEAVES)
    assert (graph.append_route(0, [3, 4]), graph.replace_route(0, [8, 9])) == (3, 2)
    graph.set_travel_times(0, 1, [10, 20])
    graph.set_dwell_times(0, 1, iter([5]))
    graph.set_weight(0, 2)
    graph.add_edge(Edge((0, 2), (1, 1), 7))
    assert (graph.route(0)[1], graph.route(1)[1].location, graph.cost()) == (Visit(8, 0, 10, 5), None, 2 * 35 + 42)
    assert refuses(stpg.DeadlockError, graph.add_edge_batch, [Edge((1, 1), (0, 1))])
    graph.set_route_end(1, End.LEAVES)
    graph.remove_agent(0)
    assert (graph.agent_info(1).end, graph.cost(), graph.location_name((1, -2))) == (End.LEAVES, 1, "(1,-2)")
    assert (stpg.cell(1, -2), stpg.row_and_column(0x1_FFFF_FFFE)) == (0x1_FFFF_FFFE, (1, -2))
    assert refuses(stpg.NotFoundError, graph.report_stuck, 7)
    assert refuses(stpg.RangeError, graph.report_delay, 1, -1)
    assert refuses(stpg.ArgumentError, graph.add_path, [])
    assert refuses(stpg.CollisionError, Graph, [[1, 2], [3, 2]])


def files():
    with Graph.load(Path("plan.txt"), format=Format.PATHS) as graph:
        graph.report_situation_file("late.json")
        graph.save(Path("state.json"))
        copies = [graph.clone(), copy.copy(graph), copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))]
        copies += [Graph.load("state.json"), Graph.loads(graph.dumps()), Graph.loads(graph.dumps().encode())]
        graph.report_situation_buffer('{"delay_steps": [0, 0]}')
        assert (graph.cost(), {each.cost() for each in copies}) == (6, {16})
        assert "digraph" in graph.dumps(Format.DOT)
    copies[0].close()
    assert all(refuses(stpg.ClosedError, closed.cost) for closed in (graph, copies[0]))
    assert Graph.load("corner.txt", move_time=10, turn_time=3).cost() == 23
    assert Graph.load("rotation.txt", mode=Mode.FOLLOWING).clearances()[0][:4] == (0, 1, 1, 0)
    result = Graph.load("rotation.txt").solve()
    assert (result.outcome, result.cost, result.runs_if_following) == (Outcome.DEADLOCK, None, True)
    assert refuses(stpg.FileError, Graph.load, "missing")
    assert refuses(stpg.FormatError, Graph.loads, "Agent 0: (0,")


for part in (names, records, signatures, solving, moving, changing, files):
    part()

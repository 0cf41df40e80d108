// A program written against the C# binding of 1.0.0. It runs in a copy of `inputs`.

#pragma warning disable 612, 618  // A later release may mark a member obsolete.

using System;
using System.IO;
using System.Linq;
using System.Runtime.CompilerServices;
using System.Text;
using Stpg;

static class Program
{
    static void Check(bool holds, [CallerLineNumber] int line = 0)
    {
        if (!holds) throw new Exception($"Program.cs:{line}: failed");
    }

    // The value has exactly this type.
    static void Is<T>(object value, T expected, [CallerLineNumber] int line = 0) => Check(expected.Equals(value), line);

    static Status Refusal(Action call)
    {
        try { call(); }
        catch (StpgException error) { return error.Status; }
        catch (ObjectDisposedException) { return Status.Handle; }
        return Status.Ok;
    }

    static void Constants<T, TNumber>(string members)
    {
        Check(Enum.GetUnderlyingType(typeof(T)) == typeof(TNumber));
        foreach (var member in members.Split(' ').Select(text => text.Split('=')))
            Check(Convert.ToInt64(Enum.Parse(typeof(T), member[0])) == long.Parse(member[1]));
    }

    // T is a struct with these public fields, which can be written.
    static void Fields<T, TField>(string names) where T : struct
    {
        foreach (var name in names.Split(' '))
        {
            var field = typeof(T).GetField(name);
            if (field?.FieldType != typeof(TField) || field.IsInitOnly) throw new Exception($"{typeof(T)}.{name}");
        }
    }

    // Graph has each method with these parameters in this order. Any further ones are optional.
    static void Methods(string methods, string parameters)
    {
        var names = parameters.Split(' ');
        foreach (var name in methods.Split(' '))
        {
            var overloads = typeof(Graph).GetMethods().Where(method => method.Name == name);
            var found = overloads.Select(method => method.GetParameters()).Any(all =>
                all.Take(names.Length).Select(each => each.Name).SequenceEqual(names) &&
                all.Skip(names.Length).All(each => each.IsOptional));
            if (!found) throw new Exception($"{name}({parameters})");
        }
    }

    static void Names()
    {
        Constants<Status, int>("Ok=0 Handle=1 Argument=2 Buffer=3 NotFound=4 Range=5 Collision=6 State=7 Deadlock=8");
        Constants<Status, int>("Busy=9 Io=10 Format=11 Internal=12");
        Constants<Mode, uint>("Strict=0 Following=1");
        Constants<Naming, uint>("Numbers=0 Cells=1");
        Constants<LogLevel, uint>("Default=0 Error=1 Warning=2 Info=3");
        Constants<End, uint>("Parks=0 Leaves=1");
        Constants<Activity, uint>("Ready=1 Moving=2 Waiting=3 Dwelling=4 Delayed=5 Stuck=6 Arrived=7 Left=8 Removed=9");
        Constants<Edges, uint>("All=0 Minimal=1 Reversed=2");
        Constants<Format, uint>("Default=0 Paths=1 Smart=2 Lacam=3 Yaml=4 Lorr=5 State=100 Edges=101 Dot=102");
        Constants<Engine, uint>("Default=0 Igses=1 Gses=2 Milp=3 Cbs=4");
        Constants<Grouping, uint>("Default=0 None=1 Simple=2 Merged=3 Full=4");
        Constants<Branching, uint>("Default=0 AgentFirst=1 SmallestSlack=2 Earliest=3 Random=4 BothWays=5");
        Constants<Heuristic, uint>("Default=0 Zero=1 Pairwise=2 Unweighted=3 OwnAgents=4");
        Constants<Switch, uint>("Default=0 On=1 Off=2");
        Constants<Outcome, uint>("Optimal=1 Feasible=2 Deadlock=3 Unresolved=4");
        Constants<Stop, uint>("Finished=1 Budget=2 WorkLimit=3 Gap=4 MemoryLimit=5 Cancelled=6");
        Constants<VisitFlags, ulong>("None=0 Nowhere=1");
        Constants<EdgeFlags, ulong>("None=0 Switchable=1");
        Constants<ResultFlags, uint>("None=0 Resumed=1 RunsIfFollowing=2 GraphChanged=4");

        Fields<Vertex, uint>("Agent Index");
        Fields<Visit, ulong>("Location");
        Fields<Visit, long>("Planned Travel Dwell");
        Fields<Visit, VisitFlags>("Flags");
        Fields<Edge, uint>("FromAgent FromVertex ToAgent ToVertex");
        Fields<Edge, long>("Cost ReverseCost");
        Fields<Edge, EdgeFlags>("Flags");
        Fields<GroupedEdge, ulong>("Group");
        Fields<GroupedEdge, Edge>("Edge");
        Fields<Clearance, uint>("Agent Vertex Follows Rotation");
        Fields<Wait, uint>("Agent Vertex AwaitedAgent AwaitedVertex");
        Fields<Arrival, uint>("Agent Vertex");
        Fields<Arrival, long>("Time");
        Fields<LoadOptions, long>("MoveTime TurnTime");
        Fields<Options, uint>("Threads Horizon");
        Fields<Options, ulong>("WorkLimit MemoryLimit Seed");
        Fields<Options, double>("Gap AstarWeight FocalWeight");
        Fields<Options, Switch>("Incremental EarlyTermination UseHorizon");
        Fields<Progress, uint>("Changed");
        Fields<Progress, long>("Cost LowerBound ElapsedUs");
        Fields<Progress, ulong>("Work");
        Fields<Result, long>("Cost OriginalCost LowerBound ElapsedUs");
        Fields<Result, ulong>("Work PeakMemory Groups Decisions Conflicts Cores Improvements");
        Fields<Result, ulong>("Expanded Generated Pruned SwitchableEdges");
        Fields<GraphInfo, ulong>("Agents Vertices");
        Fields<GraphInfo, long>("Clock");
        Fields<AgentInfo, uint>("Reached Committed Last");
        Fields<AgentInfo, ulong>("Weight");
        Fields<AgentInfo, long>("Delay Dwell TravelLeft");

        Methods("Cell", "row column");
        Methods("Row Column GetVisitors GetLocationName", "location");
        Methods("LoadFile", "path settings options");
        Methods("LoadBuffer", "data settings options");
        Methods("SaveFile", "format path");
        Methods("SaveBuffer", "format");
        Methods("AddPath", "locations");
        Methods("AddRoute", "visits weight end");
        Methods("AppendRoute ReplaceRoute", "agent visits end");
        Methods("RemoveAgent ReportStuck GetAgentInfo GetWaits GetArrivals GetRoute", "agent");
        Methods("SetRouteEnd", "agent end");
        Methods("SetWeight", "agent weight");
        Methods("SetTravelTimes SetDwellTimes", "agent vertex ticks");
        Methods("AddEdge", "edge");
        Methods("AddEdgeBatch", "edges");
        Methods("AdvanceClock", "ticks");
        Methods("ReportProgress Commit GoFirst GetArrival", "agent vertex");
        Methods("ReportProgressBatch CommitBatch", "vertices count");
        Methods("ReportDelay ReportTravelLeft", "agent ticks");
        Methods("ReportSituationBuffer", "data");
        Methods("ReportSituationFile", "path");
        Methods("CommitClearances", "items lookAhead");
        Methods("Solve", "budget options onProgress");
        Methods("Prepare", "options");
        Methods("GetClearances", "lookAhead");
        Methods("GetClearance", "agent lookAhead");
        Methods("GetEdges", "set");
        Methods("GetEdgeGroups", "grouping");

        const uint noAgent = Graph.NoAgent;
        const long unknown = Graph.Unknown;
        uint version = Graph.LibraryVersion;
        Check(noAgent == uint.MaxValue && unknown == -1 && version > 0);
        Is(Graph.Cell(1, -2), 0x1FFFFFFFEul);
        Is(Graph.Row(0x1FFFFFFFE), 1);
        Is(Graph.Column(0x1FFFFFFFE), -2);
        Is(new Vertex(1, 2), new Vertex(index: 2, agent: 1));
    }

    // The paper's example. The plan's order costs 11, and the only other one 9.
    static Graph Example()
    {
        var graph = new Graph();
        Is(graph.AddPath('A', 'G', 'H'), 0u);
        Is(graph.AddPath(new ulong[] { 'E', 'F', 'F', 'G', 'C', 'D' }), 1u);
        graph.ReportDelay(0, 2L);
        return graph;
    }

    static Visit[] At(params ulong[] locations) => locations.Select(each => new Visit { Location = each }).ToArray();

    static void Solving()
    {
        var graph = Example();
        var options = new Options
        {
            Engine = Engine.Gses, Grouping = Grouping.Simple, Branching = Branching.Earliest,
            Heuristic = Heuristic.Pairwise, Incremental = Switch.On, Seed = 7,
        };
        graph.Prepare();
        graph.Prepare(options);
        graph.Cancel();
        Func<Progress, bool> stop = progress => progress.LowerBound > 9;
        Is(graph.Clone().Solve(Graph.NoLimit, onProgress: stop).Stop, Stop.Cancelled);
        Check(graph.Solve(TimeSpan.Zero).Cost == 11 && Example().Solve(TimeSpan.FromMinutes(1), options).Cost == 9);
        Result result = graph.Solve(Graph.NoLimit);
        Check(result.Outcome == Outcome.Optimal && result.OriginalCost == 11 && result.LowerBound == 9);
        Is(graph.GetCost(), 9L);

        Edge[] edges = graph.GetEdges(Edges.Reversed);
        GroupedEdge[] groups = graph.GetEdgeGroups();
        Check(edges.Single().ToString() == "(1,3)->(0,1)" && edges[0].Flags.HasFlag(EdgeFlags.Switchable));
        Check(groups.Single().Edge.Equals(edges[0]) && graph.GetEdgeGroups(Grouping.None).Length == 1);
        long[] arrivals = graph.GetArrivals(0);
        Arrival[] schedule = graph.GetSchedule();
        Wait[] waits = graph.GetWaits(0), cycle = graph.GetDeadlock();
        Vertex[] visitors = graph.GetVisitors('G');
        Check(arrivals.SequenceEqual(new long[] { 0, 4, 5 }) && schedule.Length == 8 && schedule[2].Time == 5);
        Check(waits.Single().AwaitedVertex == 3 && cycle.Length == 0 && visitors[0].Equals(new Vertex(1, 2)));
        graph.GoFirst(0, 1);
        Is(graph.GetArrival(1, 4), 7L);
    }

    static void Moving()
    {
        var graph = Example();
        Clearance[] free = graph.GetClearances(), room = new Clearance[2];
        Check(free.Single().Agent == 1 && free[0].Follows == Graph.NoAgent && graph.GetClearances(5).Length == 1);
        Is(graph.CommitClearances(room), 1);
        Is(graph.GetAgentInfo(1).Activity, Activity.Moving);
        Check(Refusal(() => graph.Commit(1, 2)) == Status.State);
        graph.AdvanceClock(2L);
        Check(graph.GetClearance(0).Vertex == 1 && graph.GetClearance(0, 2).Vertex == 2);
        graph.CommitBatch(new[] { new Vertex(0, 1) });
        graph.CommitBatch(new[] { new Vertex(0, 1), new Vertex(7, 7) }, 1);
        Check(graph.CommitClearances(room, 2) == 2 && room[0].Vertex == 2);
        graph.ReportTravelLeft(0, 3L);
        AgentInfo info = graph.GetAgentInfo(0);
        GraphInfo whole = graph.GetGraphInfo();
        Check(info.Committed == 2 && info.TravelLeft == 3 && whole.Mode == Mode.Strict && whole.Clock == 2);
        graph.ReportProgress(1, 1);
        graph.ReportProgressBatch(new[] { new Vertex(0, 1) });
        graph.ReportProgressBatch(new[] { new Vertex(7, 7) }, 0);
        graph.ReportStuck(0);
        Check(graph.GetAgentInfo(0).Reached == 1 && graph.GetArrival(1, 2) == Graph.Unknown);
    }

    static void Changing()
    {
        var graph = new Graph(settings: new Settings { Naming = Naming.Cells, LogLevel = LogLevel.Error });
        Is(graph.AddRoute(At(1, 2), 3, End.Leaves), 0u);
        Check(graph.AddRoute(At(5, 6)) == 1 && graph.GetAgentInfo(0).Weight == 3 && graph.GetAgentInfo(1).Weight == 1);
        Is(graph.AppendRoute(0, At(3)), 2u);
        Check(graph.AppendRoute(0, At(4), End.Leaves) == 3 && graph.ReplaceRoute(0, At(7), End.Leaves) == 1);
        Is(graph.ReplaceRoute(0, At(8, 9)), 2u);
        graph.SetTravelTimes(0, 1, 10L, 20L);
        graph.SetDwellTimes(0, 1, 5L);
        graph.SetWeight(0, 2);
        graph.AddEdge(new Edge { FromAgent = 0, FromVertex = 2, ToAgent = 1, ToVertex = 1, Cost = 7 });
        Visit[] route = graph.GetRoute(0);
        Check(route[1].Location == 8 && route[1].Dwell == 5 && graph.GetCost() == 2 * 35 + 42);
        graph.SetRouteEnd(1, End.Leaves);
        Check(graph.GetAgentInfo(0).End == End.Parks && graph.GetAgentInfo(1).End == End.Leaves);

        var errors = 0;
        Action<LogLevel, string> count = (level, message) => errors += level == LogLevel.Error ? 1 : 0;
        Graph.Log += count;
        var back = new Edge { FromAgent = 1, FromVertex = 1, ToAgent = 0, ToVertex = 1, Cost = 1 };
        Check(Refusal(() => graph.AddEdgeBatch(new[] { back })) == Status.Deadlock && errors == 1);
        Graph.Log -= count;
        graph.RemoveAgent(0);
        Check(graph.GetCost() == 1 && graph.GetLocationName(Graph.Cell(1, -2)) == "(1,-2)");
        graph.Dispose();
        Check(Refusal(() => graph.GetCost()) == Status.Handle);
    }

    static void Files()
    {
        using (Graph graph = Graph.LoadFile("plan.txt"))
        {
            graph.ReportSituationFile("late.json");
            graph.SaveFile(Format.State, "state.json");
            graph.ReportSituationBuffer(Encoding.UTF8.GetBytes("{\"delay_steps\": [0, 0]}"));
            byte[] state = graph.SaveBuffer(Format.State);
            Check(Graph.LoadFile("state.json").GetCost() == 16 && Graph.LoadBuffer(state).GetCost() == 6);
        }
        var settings = new Settings { Mode = Mode.Following };
        var options = new LoadOptions { Format = Format.Paths, MoveTime = 10, TurnTime = 3 };
        Check(Graph.LoadFile("rotation.txt", settings, options).GetCost() == 40);
        Check(Graph.LoadBuffer(File.ReadAllBytes("corner.txt"), settings, options).GetCost() == 23);
        Result stuck = Graph.LoadFile("rotation.txt").Solve(Graph.NoLimit);
        Check(stuck.Cost == Graph.Unknown && stuck.Flags.HasFlag(ResultFlags.RunsIfFollowing));
        Check(Refusal(() => Graph.LoadFile("missing")) == Status.Io);
    }

    static void Main()
    {
        Names();
        Solving();
        Moving();
        Changing();
        Files();
    }
}

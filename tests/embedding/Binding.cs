// Every method of the C# binding.
// Prints: passed
using System;
using System.Linq;
using System.Text;
using Stpg;

static class Binding
{
    static void Check(bool condition, [System.Runtime.CompilerServices.CallerLineNumber] int line = 0)
    {
        if (!condition) throw new Exception($"line {line}");
    }

    static T Throws<T>(Action action) where T : Exception
    {
        try { action(); } catch (T error) { return error; }
        throw new Exception($"no {typeof(T)}");
    }

    static Graph PaperExample()
    {
        var graph = new Graph();
        Check(graph.AddPath('A', 'G', 'H') == 0 && graph.AddPath('E', 'F', 'F', 'G', 'C', 'D') == 1);
        graph.ReportDelay(0, 2);
        return graph;
    }

    static Visit[] At(params ulong[] locations) => locations.Select(at => new Visit { Location = at }).ToArray();

    static void Errors()
    {
        string logged = null;
        Graph.Log += (level, message) => { logged = message; throw new Exception("dropped"); };
        var graph = PaperExample();
        var error = Throws<StpgException>(() => graph.ReportStuck(7));
        Check(error.Status == Status.NotFound && error.Message.Contains("agent 7") && logged == error.Message);
        Throws<ArgumentNullException>(() => graph.AddPath(null));
        Throws<ArgumentOutOfRangeException>(() => graph.CommitBatch(new Vertex[1], 2));
        Check(Throws<StpgException>(() => graph.CommitClearances(new Clearance[0])).Status == Status.Buffer);
        graph.Dispose();
        graph.Dispose();
        Throws<ObjectDisposedException>(graph.Cancel);
    }

    static void Solving()
    {
        var graph = PaperExample();
        graph.Prepare();
        Check(graph.Solve(TimeSpan.Zero).Cost == 11 && graph.Solve(TimeSpan.MinValue).Cost == 11);
        Func<Progress, bool> giveUp = now => { GC.Collect(); return now.Cost != 11; };
        Check(graph.Solve(Graph.NoLimit, onProgress: giveUp).Stop == Stop.Cancelled);
        Throws<FormatException>(() => graph.Solve(Graph.NoLimit, onProgress: _ => { throw new FormatException(); }));
        Check(graph.Clone().Solve(Graph.NoLimit, new Options { Engine = Engine.Igses }).SwitchableEdges == 1);
        Check(graph.GetEdgeGroups().Single().Edge.ToVertex == 2 && graph.GetDeadlock().Length == 0);

        Check(graph.Solve(Graph.NoLimit).Outcome == Outcome.Optimal && graph.GetVisitors('G')[0].Agent == 1);
        Check(graph.GetArrivals(0).SequenceEqual(new long[] { 0, 4, 5 }) && graph.GetSchedule()[2].Time == 5);
        Check(graph.GetWaits(0).Single().AwaitedVertex == 3);
        graph.GoFirst(0, 1);
        Check(graph.GetVisitors('G')[0].Agent == 0);
    }

    static void Moving()
    {
        var graph = PaperExample();
        Check(graph.GetClearances(5).Single().Follows == Graph.NoAgent && graph.GetClearance(1, 5).Vertex == 1);
        graph.Commit(1, 1);
        graph.CommitBatch(new[] { new Vertex(0, 2), new Vertex(9, 9) }, 1);
        graph.AdvanceClock(2);
        graph.ReportTravelLeft(0, 3);
        Check(graph.GetArrival(0, 1) == 3 && graph.GetAgentInfo(0).Committed == 2);
        graph.ReportProgressBatch(new[] { new Vertex(0, 1), new Vertex(1, 1) });
        graph.ReportStuck(0);
        Check(graph.GetArrival(1, 2) == Graph.Unknown);
    }

    static void Changing()
    {
        var graph = new Graph(new Settings { Mode = Mode.Following });
        Check(graph.AddRoute(At(1, 2), 3) == 0 && graph.AddRoute(At(5, 6)) == 1);
        Check(graph.AppendRoute(0, At(3, 4)) == 3 && graph.ReplaceRoute(0, At(8, 9)) == 2);
        graph.SetTravelTimes(0, 1, 10, 20);
        graph.SetDwellTimes(0, 1, 5);
        graph.SetWeight(0, 2);
        graph.SetRouteEnd(1, End.Leaves);
        graph.AddEdge(new Edge { FromVertex = 2, ToAgent = 1, ToVertex = 1, Cost = 7 });
        graph.AddEdgeBatch(new Edge[0]);
        Check(graph.Solve(Graph.NoLimit).Cost == 2 * 35 + 42 && graph.GetRoute(0)[1].Location == 8);
        graph.ReportDelay(0, 1);
        Check(graph.Solve(System.Threading.Timeout.InfiniteTimeSpan).Outcome == Outcome.Optimal);
        graph.RemoveAgent(0);
        Check(graph.GetArrival(1, 1) == 1 && graph.GetGraphInfo().Mode == Mode.Following);
    }

    static Status Refusal(Action action) => Throws<StpgException>(action).Status;

    static void FurtherLocations()
    {
        var graph = new Graph();
        var wide = new WideVisit { Location = 2, Travel = 5, Also = new ulong[] { 7, 17 }, Passing = new[] { 8UL } };
        graph.AddWideRoute(new[] { new WideVisit { Location = 1, Also = null }, wide, new WideVisit { Location = 3 } });
        Check(graph.AddRoute(At(4, 7, 5)) == 1 && graph.AddRoute(At(6, 8, 9)) == 2);
        Check(graph.GetArrival(1, 1) == 7 && graph.GetArrival(2, 1) == 6);

        var route = graph.GetWideRoute(0);
        Check(route.Length == 3 && route[1].Also.SequenceEqual(wide.Also) && route[1].Passing.Single() == 8);
        Check(route[1].Travel == 5 && route[2].Also.Length == 0 && route[2].Passing.Length == 0);
        Check(graph.GetRoute(0).Select(visit => visit.Location).SequenceEqual(new ulong[] { 1, 2, 3 }));
        Check(graph.ReplaceWideRoute(0, route.Skip(1).ToArray()) == 2 && graph.GetVisitors(17).Single().Index == 1);
        var nowhere = new WideVisit { Flags = VisitFlags.Nowhere, Also = new ulong[] { 30 } };
        Check(graph.AppendWideRoute(0, new[] { nowhere }) == 3 && graph.GetWideRoute(0)[3].Also.Single() == 30);
        Check(graph.GetWideRoute(0)[3].Flags == VisitFlags.Nowhere);
        Throws<ArgumentNullException>(() => graph.AddWideRoute(new WideVisit[1]));

        var diagonals = "Agent 0: (0,0)->(1,1)->\nAgent 1: (0,1)->(0,1)->(0,1)->(1,0)->";
        Check(Graph.LoadBuffer(Encoding.UTF8.GetBytes(diagonals)).GetCost() == 3);
    }

    static void ZonesAndLengths()
    {
        var room = new Graph();
        room.AddZone(50, 51, 52, 53, 54);
        room.SetTravelTimes(room.AddRoute(At(1, 51, 52, 53, 2)), 1, 10, 40, 40, 10);
        room.SetTravelTimes(room.AddRoute(At(3, 54, 4)), 1, 15, 15);
        Check(room.Solve(Graph.NoLimit).Cost == 160 && room.GetVisitors(50)[0].Agent == 1);
        Check(Refusal(() => room.AddZone(60, 1, 3)) == Status.Collision);

        var train = new Graph();
        Check(train.AddRoute(At(1, 2, 3)) == 0 && train.AddRoute(At(10, 2, 11)) == 1);
        train.SetLength(0, 2);
        Check(train.Solve(Graph.NoLimit).Cost == 6 && train.GetVisitors(2)[0].Agent == 1);
        Check(Refusal(() => train.SetLength(0, 0)) == Status.Range && train.GetAgentInfo(0).Length == 2);
    }

    static void Discs()
    {
        var graph = new Graph();
        Check(graph.AddPath(1, 2) == 0 && graph.AddPath(3, 4) == 1 && graph.GetCost() == 2);
        Check(Refusal(() => graph.SetRadius(0, 0.6)) == Status.Argument);
        Check(Refusal(() => graph.SetPositions(new Position(1, double.NaN, 0))) == Status.Argument);
        graph.SetPositions(new Position(1, -2, 0), new Position(2, 2, 0));
        graph.SetPositions(new Position(3, 0, -2), new Position(4, 0, 2));
        graph.SetRadius(0, 0.6);
        Check(graph.Solve(Graph.NoLimit).Cost == 3 && graph.GetAgentInfo(0).Radius == 0.6);
    }

    static void Times()
    {
        var lift = new Graph();
        Check(lift.AddPath(1, 50, 2) == 0 && lift.AddPath(3, 3, 3, 50, 4) == 1);
        lift.SetGap(50, 30);
        lift.ReportProgress(0, 2);
        Check(lift.GetClearances().Length == 0 && lift.GetArrival(1, 2) == 32);
        lift.SetEarliest(1, 2, 40);
        lift.SetDue(1, 35);
        Check(lift.GetArrival(1, 2) == 41 && lift.GetCost() == 6 && lift.GetAgentInfo(1).Due == 35);
        lift.SetDue(1, Graph.Unknown);
        Check(lift.GetCost() == 41 && lift.GetAgentInfo(1).Due == Graph.Unknown);
        Check(Refusal(() => lift.SetGap(50, -1)) == Status.Range);
        Check(PaperExample().Solve(Graph.NoLimit, new Options { Objective = Objective.Makespan }).Cost == 5);
    }

    static Graph Ring(Mode mode)
    {
        var graph = new Graph(new Settings { Mode = mode });
        Check(graph.AddPath(1, 2) == 0 && graph.AddPath(2, 3) == 1 && graph.AddPath(3, 1) == 2);
        return graph;
    }

    static void Rotating()
    {
        Check(Ring(Mode.Strict).Solve(Graph.NoLimit).Flags.HasFlag(ResultFlags.RunsWithRotations));
        var graph = Ring(Mode.StrictWithRotations);
        Check(graph.Solve(Graph.NoLimit).RotationsLeft == 1 && graph.GetCost() == 3);
        Check(graph.GetRotations().Count(move => move.Vertex == 1) == 3 && graph.GetClearance(2).Rotation == 0);
    }

    static Graph Fleet(params Visit[][] routes)
    {
        var graph = new Graph();
        foreach (var route in routes) graph.AddRoute(route);
        return graph;
    }

    static void FoundElsewhere()
    {
        var graph = Fleet(At(1, 2, 3, 4, 5), At(10, 11, 12));
        graph.ReportProgressBatch(new[] { new Vertex(0, 1), new Vertex(1, 1) });
        var granted = graph.Clone();
        Check(graph.ReportPosition(1, 4).Length == 0 && graph.GetClearance(0, 9).Vertex == 2);
        graph.ReportProgress(1, 1);
        Check(graph.GetAgentInfo(1).Reached == 3 && graph.GetRoute(1).Single().Location == 4);
        var held = graph.GetHeldUp().Single();
        Check(held.Agent == 0 && held.Vertex == 3 && held.By == 1 && held.HasLocation == 1 && held.Location == 4);

        granted.Commit(0, 4);
        Check(granted.ReportPosition(1, 4).Single().Equals(new Vertex(0, 2)));
        Check(Refusal(() => granted.ReportPosition(7, 4)) == Status.NotFound);
    }

    static void RevokingAndBlocking()
    {
        var graph = Fleet(At(1, 2, 3, 4, 5, 6));
        graph.Commit(0, 4);
        graph.ReportProgress(0, 1);
        Check(graph.AddRoute(At(13, 4, 14)) == 1 && graph.Revoke(0, 1).Length == 0);
        Check(Refusal(() => graph.Revoke(0, 0)) == Status.State);
        graph.ReportStuck(0);
        graph.Solve(Graph.NoLimit);
        Check(graph.GetArrival(1, 2) == 2);

        graph.Commit(1, 2);
        Check(graph.Block(14).Single().Equals(new Vertex(1, 1)) && graph.GetBlocked().Single() == 14);
        Check(graph.GetHeldUp().Single().By == Graph.NoAgent && graph.GetArrival(1, 2) == Graph.Unknown);
        graph.Unblock(14);
        Check(graph.GetBlocked().Length == 0 && graph.GetArrival(1, 2) == 2);

        var empty = new Graph();
        Check(empty.Block(3).Length == 0 && empty.GetBlocked().Single() == 3);
    }

    static void Tasks()
    {
        var graph = Fleet(At(1), At(9));
        var refusal = Throws<StpgException>(() => graph.ReplaceRoute(0, At(2, 3, 4, 9))).Refusal.Value;
        Check(refusal.Agent == 0 && refusal.By == 1 && refusal.Cause == Cause.Parks);
        Check(refusal.HasLocation == 1 && refusal.Location == 9);
        Check(Throws<StpgException>(() => graph.ReportStuck(7)).Refusal == null);
        Throws<ArgumentNullException>(() => graph.ReplaceRoutes(new AgentRoute[1]));
        graph.ReplaceRoutes(new AgentRoute(0, At(2, 3, 4, 9)), new AgentRoute(1, At(8, 7, 6, 1), End.Leaves));
        Check(graph.GetCost() == 8 && graph.GetAgentInfo(1).End == End.Leaves);

        var wayOut = new WideVisit { Location = 21, Flags = VisitFlags.WayOut, Also = new ulong[] { 22 } };
        var task = new[] { new WideVisit { Location = 20, Travel = 5 }, wayOut };
        Check(graph.QuoteRoute(1, At(20, 21)) == 2 && graph.QuoteWideRoute(1, task) == 5 && graph.GetCost() == 8);
        graph.ReplaceRoutes(new AgentRoute(1, task));
        Check(graph.GetAgentInfo(1).Goal == 1 && graph.GetClearance(1, 9).Vertex == 1);
        Check(graph.GetWideRoute(1)[2].Flags == VisitFlags.WayOut && graph.GetWideRoute(1)[2].Also.Single() == 22);
    }

    static void Patience()
    {
        var graph = Fleet(At(1, 2, 3), At(10, 2, 11));
        graph.SetPatience(10);
        graph.ReportDelay(0, 14);
        graph.AdvanceClock(10);
        Check(graph.GetGraphInfo().Patience == 10 && graph.GetAgentInfo(1).Waited == 10);
        Check(Throws<StpgException>(() => graph.AddRoute(At(2, 30))).Refusal?.Cause == Cause.Patience);
        graph.SetPatience(Graph.Unknown);
        Check(graph.GetGraphInfo().Patience == Graph.Unknown && graph.AddRoute(At(2, 30)) == 2);
    }

    static void Files()
    {
        var plan = Encoding.UTF8.GetBytes("Agent 0: (0,1)->(1,1)");
        var graph = Graph.LoadBuffer(plan, options: new LoadOptions { MoveTime = 10 });
        graph.ReportSituationBuffer(Encoding.UTF8.GetBytes("{\"delay_steps\": [5]}"));
        graph.SaveFile(Format.State, "état.json");
        Check(Graph.LoadFile("état.json").GetArrival(0, 1) == 15);
        Check(Graph.Row(Graph.Cell(1, -2)) == 1 && Graph.Column(Graph.Cell(1, -2)) == -2);
        Check(Graph.LibraryVersion / 10000 == 1 && graph.GetCost() == 15);
        Check(graph.GetLocationName(Graph.Cell(1, -2)) == "(1,-2)");
        byte[] moves = Encoding.UTF8.GetBytes("agents,path\n1,3r"), tasks = Encoding.UTF8.GetBytes("0 m 4 1 0 0 3 0 3");
        Check(Graph.LoadBuffer(moves, options: new LoadOptions { End = End.Leaves }, scenario: tasks).GetCost() == 3);
        Check(Graph.LoadBuffer(graph.SaveBuffer(Format.State)).GetArrival(0, 1) == 15);
        Check(Throws<StpgException>(() => graph.ReportSituationFile("néant")).Message.StartsWith("néant"));
    }

    static void Main()
    {
        foreach (var test in new Action[] { Errors, Solving, Moving, Changing, Files }) test();
        foreach (var test in new Action[] { FurtherLocations, ZonesAndLengths, Discs, Times, Rotating }) test();
        foreach (var test in new Action[] { FoundElsewhere, RevokingAndBlocking, Tasks, Patience }) test();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Console.WriteLine("passed");
    }
}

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
        Check(Graph.LoadBuffer(graph.SaveBuffer(Format.State)).GetArrival(0, 1) == 15);
        Check(Throws<StpgException>(() => graph.ReportSituationFile("néant")).Message.StartsWith("néant"));
    }

    static void Main()
    {
        foreach (var test in new Action[] { Errors, Solving, Moving, Changing, Files }) test();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Console.WriteLine("passed");
    }
}

// The paper's example, and then a frame loop that runs the fleet to its end.
// Prints: 11 9 (1,3)->(0,1)
// Prints: all have arrived after 5 ticks
using System;
using Stpg;

static class Example
{
    static void Main()
    {
        using (var graph = new Graph())
        {
            graph.AddPath('A', 'G', 'H');
            graph.AddPath('E', 'F', 'F', 'G', 'C', 'D');
            graph.ReportDelay(0, 2);
            Result result = graph.Solve(TimeSpan.FromMilliseconds(100));
            Console.WriteLine($"{result.OriginalCost} {result.Cost} {graph.GetEdges(Edges.Reversed)[0]}");

            var moves = new Clearance[2];
            Func<uint, bool> underway = agent => graph.GetAgentInfo(agent).Activity != Activity.Arrived;
            while (underway(0) || underway(1))
            {
                int count = graph.CommitClearances(moves);
                graph.AdvanceClock(1);
                for (int i = 0; i < count; i++) graph.ReportProgress(moves[i].Agent, moves[i].Vertex);
            }
            Console.WriteLine($"all have arrived after {graph.GetGraphInfo().Clock} ticks");
        }
    }
}

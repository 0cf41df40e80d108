// libstpg for C#: re-orders delayed robots on a multi-agent plan. MIT licence.
//
// Put this file and the native library into a Unity, Godot or .NET project. Each name is one of stpg.h, which is the
// manual. The structs are blittable, the callbacks are static so that they work ahead-of-time, and nothing is unsafe.

using System;
using System.Collections.Generic;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Threading;

namespace Stpg
{
    /// <summary>Why a call failed.</summary>
    public enum Status : int
    {
        Ok = 0, Handle = 1, Argument = 2, Buffer = 3, NotFound = 4, Range = 5, Collision = 6, State = 7, Deadlock = 8,
        Busy = 9, Io = 10, Format = 11, Internal = 12,
    }

    /// <summary>How closely one agent may come after another.</summary>
    public enum Mode : uint { Strict = 0, Following = 1, StrictWithRotations = 2 }

    /// <summary>How messages spell a location. Between cells, a diagonal move passes its square's centre.</summary>
    public enum Naming : uint { Numbers = 0, Cells = 1 }

    /// <summary>How much a message matters.</summary>
    public enum LogLevel : uint { Default = 0, Error = 1, Warning = 2, Info = 3 }

    /// <summary>What an agent does at its last vertex.</summary>
    public enum End : uint { Parks = 0, Leaves = 1 }

    /// <summary>How another agent is in the way of a route that was refused.</summary>
    public enum Cause : uint
    {
        None = 0, Occupies = 1, Parks = 2, Oncoming = 3, SameEnd = 4, PassesEnd = 5, Deadlock = 6, Patience = 7,
    }

    /// <summary>What an agent is doing.</summary>
    public enum Activity : uint
    {
        Ready = 1, Moving = 2, Waiting = 3, Dwelling = 4, Delayed = 5, Stuck = 6, Arrived = 7, Left = 8, Removed = 9,
        Found = 10,
    }

    /// <summary>A set of edges.</summary>
    public enum Edges : uint { All = 0, Minimal = 1, Reversed = 2 }

    /// <summary>A file format. State, Edges and Dot are for saving.</summary>
    public enum Format : uint
    {
        Default = 0, Paths = 1, Smart = 2, Lacam = 3, Yaml = 4, Lorr = 5, Tracker = 6,
        State = 100, Edges = 101, Dot = 102,
    }

    /// <summary>The order of a cell's coordinates in a file. x is the column and y is the row.</summary>
    public enum Axes : uint { Default = 0, Xy = 1, Yx = 2 }

    /// <summary>The flags of LoadOptions.</summary>
    [Flags]
    public enum LoadFlags : uint { None = 0, Headings = 1 }

    /// <summary>The algorithm that searches for an order.</summary>
    public enum Engine : uint { Default = 0, Igses = 1, Gses = 2, Milp = 3, Cbs = 4 }

    /// <summary>What a solve minimises.</summary>
    public enum Objective : ulong { Sum = 0, Makespan = 1 }

    /// <summary>Which edges the paper's engines settle together.</summary>
    public enum Grouping : uint { Default = 0, None = 1, Simple = 2, Merged = 3, Full = 4 }

    /// <summary>Which edge the paper's tree search branches on.</summary>
    public enum Branching : uint
    {
        Default = 0, AgentFirst = 1, SmallestSlack = 2, Earliest = 3, Random = 4, BothWays = 5,
    }

    /// <summary>The lower bound of the paper's tree search.</summary>
    public enum Heuristic : uint { Default = 0, Zero = 1, Pairwise = 2, Unweighted = 3, OwnAgents = 4 }

    /// <summary>A switch of the paper's tree search.</summary>
    public enum Switch : uint { Default = 0, On = 1, Off = 2 }

    /// <summary>What is known about the order after a solve.</summary>
    public enum Outcome : uint { Optimal = 1, Feasible = 2, Deadlock = 3, Unresolved = 4 }

    /// <summary>Why a solve returned.</summary>
    public enum Stop : uint { Finished = 1, Budget = 2, WorkLimit = 3, Gap = 4, MemoryLimit = 5, Cancelled = 6 }

    /// <summary>The flags of a visit. A WideVisit saves you from setting Also and Passing.</summary>
    [Flags]
    public enum VisitFlags : ulong { None = 0, Nowhere = 1, Also = 2, Passing = 4, WayOut = 8 }

    /// <summary>The flags of an edge.</summary>
    [Flags]
    public enum EdgeFlags : ulong { None = 0, Switchable = 1 }

    /// <summary>The flags of a result.</summary>
    [Flags]
    public enum ResultFlags : uint
    {
        None = 0, Resumed = 1, RunsIfFollowing = 2, GraphChanged = 4, RunsWithRotations = 8,
    }

    /// <summary>A vertex of an agent's route. Its index counts moves, not timesteps.</summary>
    public struct Vertex
    {
        public uint Agent, Index;
        public Vertex(uint agent, uint index) { Agent = agent; Index = index; }
    }

    /// <summary>One stop on a route. Planned times rise or are all 0, and a travel time of 0 means 1.</summary>
    public struct Visit { public ulong Location; public long Planned, Travel, Dwell; public VisitFlags Flags; }

    /// <summary>A Visit with the further locations that it holds, which a blittable struct has no room for.</summary>
    public sealed class WideVisit
    {
        public ulong Location;
        public long Planned, Travel, Dwell;
        public VisitFlags Flags;

        /// <summary>Further locations that the vertex holds, like a wide load. Null means none.</summary>
        public ulong[] Also = Array.Empty<ulong>();

        /// <summary>Locations that only the move into it holds, like the corner that a turn sweeps.</summary>
        public ulong[] Passing = Array.Empty<ulong>();

        // To the library, each further location is a flagged entry behind its stop.
        internal static Visit[] Unfold(WideVisit[] visits)
        {
            if (visits == null || Array.IndexOf(visits, null) >= 0) throw new ArgumentNullException(nameof(visits));
            var entries = new List<Visit>(visits.Length);
            foreach (var at in visits)
            {
                entries.Add(new Visit
                {
                    Location = at.Location, Planned = at.Planned, Travel = at.Travel, Dwell = at.Dwell,
                    Flags = at.Flags,
                });
                foreach (var location in at.Also ?? Array.Empty<ulong>())
                    entries.Add(new Visit { Location = location, Flags = VisitFlags.Also });
                foreach (var location in at.Passing ?? Array.Empty<ulong>())
                    entries.Add(new Visit { Location = location, Flags = VisitFlags.Passing });
            }
            return entries.ToArray();
        }

        internal static WideVisit[] Fold(Visit[] entries)
        {
            var visits = new List<WideVisit>(entries.Length);
            List<ulong> also = new List<ulong>(), passing = new List<ulong>();
            for (var next = 0; next < entries.Length; also.Clear(), passing.Clear())
            {
                var at = entries[next++];
                for (; next < entries.Length && !IsStop(entries[next]); next++)
                    (entries[next].Flags == VisitFlags.Also ? also : passing).Add(entries[next].Location);
                visits.Add(new WideVisit
                {
                    Location = at.Location, Planned = at.Planned, Travel = at.Travel, Dwell = at.Dwell,
                    Flags = at.Flags, Also = also.ToArray(), Passing = passing.ToArray(),
                });
            }
            return visits.ToArray();
        }

        internal static bool IsStop(Visit entry) => (entry.Flags & (VisitFlags.Also | VisitFlags.Passing)) == 0;
    }

    /// <summary>One agent's part of Graph.ReplaceRoutes.</summary>
    public sealed class AgentRoute
    {
        internal readonly NewRoute Part;
        internal readonly Visit[] Visits;

        public AgentRoute(uint agent, Visit[] visits, End end = End.Parks)
        {
            if (visits == null) throw new ArgumentNullException(nameof(visits));
            Visits = visits;
            Part = new NewRoute { Agent = agent, End = end, Visits = (ulong)visits.Length };
        }

        public AgentRoute(uint agent, WideVisit[] visits, End end = End.Parks)
            : this(agent, WideVisit.Unfold(visits), end) { }
    }

    struct NewRoute { public uint Agent; public End End; public ulong Visits; }

    /// <summary>Where a location is, in any unit.</summary>
    public struct Position
    {
        public ulong Location;
        public double X, Y;
        public Position(ulong location, double x, double y) { Location = location; X = x; Y = y; }
    }

    /// <summary>"To" is reached at least Cost ticks after "From".</summary>
    public struct Edge
    {
        public uint FromAgent, FromVertex, ToAgent, ToVertex;
        public long Cost, ReverseCost;
        public EdgeFlags Flags;
        public override string ToString() => $"({FromAgent},{FromVertex})->({ToAgent},{ToVertex})";
    }

    /// <summary>An edge, and the number of the group that it is settled with.</summary>
    public struct GroupedEdge { public ulong Group; public Edge Edge; }

    /// <summary>The agent may go up to the vertex. Follows and Rotation are agents, or Graph.NoAgent.</summary>
    public struct Clearance { public uint Agent, Vertex, Follows, Rotation; }

    /// <summary>An agent cannot enter a vertex until another has reached one.</summary>
    public struct Wait { public uint Agent, Vertex, AwaitedAgent, AwaitedVertex; }

    /// <summary>An agent's move into a vertex, and the number of the rotation that it is part of.</summary>
    public struct RotationMove { public ulong Rotation; public uint Agent, Vertex; }

    /// <summary>The ticks from now until an agent reaches a vertex.</summary>
    public struct Arrival { public uint Agent, Vertex; public long Time; }

    /// <summary>An agent cannot reach a vertex, because of the agent By, or of a block if By is Graph.NoAgent. A new
    /// route has to avoid the Location, unless HasLocation is 0.</summary>
    public struct HeldUp { public uint Agent, Vertex, By, HasLocation; public ulong Location; }

    /// <summary>What a graph is made with.</summary>
    public struct Settings
    {
        internal uint StructSize;
        public Mode Mode;
        public Naming Naming;
        public LogLevel LogLevel;
        internal IntPtr Log, LogContext;
    }

    /// <summary>How a plan is read. Zero means the default.</summary>
    public struct LoadOptions
    {
        internal uint StructSize;
        public Format Format;
        public long MoveTime, TurnTime;
        public Axes Axes;
        public LoadFlags Flags;
        public End End;
        public uint Agents;
        internal IntPtr Scenario;
        internal UIntPtr ScenarioSize;
    }

    /// <summary>How to solve. Zero means the default; Grouping to FocalWeight are for the paper's engines.</summary>
    public struct Options
    {
        internal uint StructSize;
        public Engine Engine;
        public ulong WorkLimit, MemoryLimit;
        public double Gap;
        public ulong Seed;
        internal IntPtr Progress, ProgressContext;
        public uint Threads;
        public Grouping Grouping;
        public Branching Branching;
        public Heuristic Heuristic;
        public Switch Incremental, EarlyTermination, UseHorizon;
        public uint Horizon;
        public double AstarWeight, FocalWeight;
        public Objective Objective;
    }

    // The library fills these in.
#pragma warning disable 649

    /// <summary>How far a running solve has come. The cost is Graph.Unknown while no order is executable.</summary>
    public struct Progress
    {
        internal uint StructSize;
        public uint Changed;
        public long Cost, LowerBound, ElapsedUs;
        public ulong Work;
    }

    /// <summary>How a solve ended. A cost is Graph.Unknown if its order deadlocks.</summary>
    public struct Result
    {
        internal uint StructSize;
        public Outcome Outcome;
        public Stop Stop;
        public ResultFlags Flags;
        public long Cost, OriginalCost, LowerBound, ElapsedUs;
        public ulong Work, PeakMemory, Groups, Decisions, Conflicts, Cores, Improvements;
        public ulong Expanded, Generated, Pruned, SwitchableEdges, RotationsLeft;
    }

    /// <summary>A graph as a whole. Patience is in ticks, or Graph.Unknown.</summary>
    public struct GraphInfo
    {
        internal uint StructSize;
        public Mode Mode;
        public ulong Agents, Vertices;
        public long Clock, Patience;
    }

    /// <summary>Where an agent is, and what it is doing. Due is a time on the clock, or Graph.Unknown.</summary>
    public struct AgentInfo
    {
        internal uint StructSize;
        public Activity Activity;
        public uint Reached, Committed, Last;
        public End End;
        public ulong Weight;
        public long Delay, Dwell, TravelLeft, Due;
        public ulong Length;
        public double Radius;
        public ulong Goal;
        public long Waited;
    }

    /// <summary>The agent By is in the way of Agent's route. They meet at Location, unless HasLocation is 0.</summary>
    public struct Refusal
    {
        internal uint StructSize;
        public Cause Cause;
        public uint Agent, By;
        public ulong Location, HasLocation;
    }

#pragma warning restore 649

    /// <summary>The library refused a call, which changed nothing.</summary>
    public sealed class StpgException : Exception
    {
        public Status Status { get; }

        /// <summary>Why a route or GoFirst was refused. For any other error it is null.</summary>
        public Refusal? Refusal { get; }

        internal StpgException(Status status, string message, Refusal? refusal) : base(message)
        {
            Status = status;
            Refusal = refusal;
        }
    }

    /// <summary>A multi-agent plan under execution. Any thread may call any method, Dispose included.</summary>
    public sealed class Graph : IDisposable
    {
        public const uint NoAgent = uint.MaxValue;
        public const long Unknown = -1;

        /// <summary>As a budget: run until the order is proved optimal, or a limit in the options is met.</summary>
        public static readonly TimeSpan NoLimit = TimeSpan.MaxValue;

        /// <summary>The messages of all graphs, on the thread of the call. A handler's exception is dropped.</summary>
        public static event Action<LogLevel, string> Log;

        /// <summary>The location of a grid cell, as the plan readers number it.</summary>
        public static ulong Cell(int row, int column) => unchecked((ulong)(uint)row << 32 | (uint)column);
        public static int Row(ulong location) => unchecked((int)(location >> 32));
        public static int Column(ulong location) => unchecked((int)location);

        /// <summary>The version of the library that is loaded: 10000 * major + 100 * minor + patch.</summary>
        public static uint LibraryVersion => Native.stpg_version();

        readonly ulong handle;

        public Graph(Settings settings = default(Settings))
        {
            Complete(ref settings);
            Check(Native.stpg_create(ref settings, out handle));
        }

        Graph(ulong handle) { this.handle = handle; }

        ~Graph() { Native.stpg_destroy(handle); }

        /// <summary>Frees the graph and cancels its solve. Later calls throw ObjectDisposedException.</summary>
        public void Dispose()
        {
            Native.stpg_destroy(handle);
            GC.SuppressFinalize(this);
        }

        /// <summary>Reads a plan file in any format, or a saved state. A scenario is a .scen file's content.</summary>
        public static Graph LoadFile(string path, Settings settings = default(Settings),
                                     LoadOptions options = default(LoadOptions), byte[] scenario = null)
        {
            Complete(ref settings);
            var pin = Complete(ref options, scenario);
            ulong made;
            try { Throw(Native.stpg_load_file(FileName(path), ref settings, ref options, out made)); }
            finally { pin.Free(); }
            return new Graph(made);
        }

        /// <summary>As LoadFile, from a file's content, such as the bytes of a TextAsset.</summary>
        public static Graph LoadBuffer(byte[] data, Settings settings = default(Settings),
                                       LoadOptions options = default(LoadOptions), byte[] scenario = null)
        {
            Complete(ref settings);
            var pin = Complete(ref options, scenario);
            ulong made;
            try { Throw(Native.stpg_load_buffer(data, Length(data), ref settings, ref options, out made)); }
            finally { pin.Free(); }
            return new Graph(made);
        }

        // The scenario stays where the options point until the handle is freed.
        static GCHandle Complete(ref LoadOptions options, byte[] scenario)
        {
            var pin = GCHandle.Alloc(scenario, GCHandleType.Pinned);
            options.StructSize = Size<LoadOptions>.Value;
            options.Scenario = scenario == null ? IntPtr.Zero : pin.AddrOfPinnedObject();
            options.ScenarioSize = scenario == null ? UIntPtr.Zero : Length(scenario);
            return pin;
        }

        public Graph Clone() => new Graph(Get(Native.stpg_clone(handle, out var copy), copy));
        public void SaveFile(Format format, string path) =>
            Check(Native.stpg_save_file(handle, format, FileName(path)));
        public byte[] SaveBuffer(Format format) => List<Format, byte>(Native.stpg_save_buffer, format);

        // Routes and edges. Adding an agent gives its number, and changing a route its new last vertex.

        public uint AddPath(params ulong[] locations) =>
            Get(Native.stpg_add_path(handle, locations, Length(locations), out var agent), agent);
        public uint AddRoute(Visit[] visits, uint weight = 1, End end = End.Parks) =>
            Get(Native.stpg_add_route(handle, visits, Length(visits), weight, end, out var agent), agent);
        public uint AppendRoute(uint agent, Visit[] visits, End end = End.Parks) =>
            Get(Native.stpg_append_route(handle, agent, visits, Length(visits), end, out var last), last);
        public uint ReplaceRoute(uint agent, Visit[] visits, End end = End.Parks) =>
            Get(Native.stpg_replace_route(handle, agent, visits, Length(visits), end, out var last), last);
        public void RemoveAgent(uint agent) => Check(Native.stpg_remove_agent(handle, agent));
        public void SetRouteEnd(uint agent, End end) => Check(Native.stpg_set_route_end(handle, agent, end));
        public void SetWeight(uint agent, uint weight) => Check(Native.stpg_set_weight(handle, agent, weight));
        public void SetTravelTimes(uint agent, uint vertex, params long[] ticks) =>
            Check(Native.stpg_set_travel_times(handle, agent, vertex, ticks, Length(ticks)));
        public void SetDwellTimes(uint agent, uint vertex, params long[] ticks) =>
            Check(Native.stpg_set_dwell_times(handle, agent, vertex, ticks, Length(ticks)));
        public void AddEdge(Edge edge) => Check(Native.stpg_add_edge(handle, ref edge));
        public void AddEdgeBatch(Edge[] edges) => Check(Native.stpg_add_edge_batch(handle, edges, Length(edges)));

        /// <summary>Replaces several routes in one step, all or none. So two agents can change places.</summary>
        public void ReplaceRoutes(params AgentRoute[] routes)
        {
            if (routes == null || Array.IndexOf(routes, null) >= 0) throw new ArgumentNullException(nameof(routes));
            var joined = new List<Visit>();
            foreach (var route in routes) joined.AddRange(route.Visits);
            var parts = Array.ConvertAll(routes, route => route.Part);
            var visits = joined.ToArray();
            Check(Native.stpg_replace_routes(handle, parts, Length(parts), visits, Length(visits)));
        }

        /// <summary>The ticks until the agent would reach its goal after this ReplaceRoute, with nothing changed; or
        /// Graph.Unknown if that depends on a stuck agent or an obstacle.</summary>
        public long QuoteRoute(uint agent, Visit[] visits, End end = End.Parks) =>
            Get(Native.stpg_quote_route(handle, agent, visits, Length(visits), end, out var ticks), ticks);

        /// <summary>Once an agent has waited this long, no further agent is put in its way until it moves.
        /// Graph.Unknown turns that off.</summary>
        public void SetPatience(long ticks) => Check(Native.stpg_set_patience(handle, ticks));

        // Robots with size, and times on the clock. Graph.Unknown takes a due time away.

        public uint AddWideRoute(WideVisit[] visits, uint weight = 1, End end = End.Parks) =>
            AddRoute(WideVisit.Unfold(visits), weight, end);
        public uint AppendWideRoute(uint agent, WideVisit[] visits, End end = End.Parks) =>
            AppendRoute(agent, WideVisit.Unfold(visits), end);
        public uint ReplaceWideRoute(uint agent, WideVisit[] visits, End end = End.Parks) =>
            ReplaceRoute(agent, WideVisit.Unfold(visits), end);
        public long QuoteWideRoute(uint agent, WideVisit[] visits, End end = End.Parks) =>
            QuoteRoute(agent, WideVisit.Unfold(visits), end);
        public void AddZone(ulong zone, params ulong[] locations) =>
            Check(Native.stpg_add_zone(handle, zone, locations, Length(locations)));
        public void SetLength(uint agent, uint length) => Check(Native.stpg_set_length(handle, agent, length));
        public void SetPositions(params Position[] positions) =>
            Check(Native.stpg_set_positions(handle, positions, Length(positions)));
        public void SetRadius(uint agent, double radius) => Check(Native.stpg_set_radius(handle, agent, radius));
        public void SetGap(ulong location, long ticks) => Check(Native.stpg_set_gap(handle, location, ticks));
        public void SetEarliest(uint agent, uint vertex, long clock) =>
            Check(Native.stpg_set_earliest(handle, agent, vertex, clock));
        public void SetDue(uint agent, long clock) => Check(Native.stpg_set_due(handle, agent, clock));

        // Reports and commitments. None of them allocates, so they suit a frame loop. With a count, only that many
        // items of an array are used.

        public void AdvanceClock(long ticks) => Check(Native.stpg_advance_clock(handle, ticks));
        public void ReportProgress(uint agent, uint vertex) =>
            Check(Native.stpg_report_progress(handle, agent, vertex));
        public void ReportProgressBatch(Vertex[] vertices, int? count = null) =>
            Check(Native.stpg_report_progress_batch(handle, vertices, Length(vertices, count)));
        public void ReportDelay(uint agent, long ticks) => Check(Native.stpg_report_delay(handle, agent, ticks));
        public void ReportStuck(uint agent) => Check(Native.stpg_report_stuck(handle, agent));
        public void ReportTravelLeft(uint agent, long ticks) =>
            Check(Native.stpg_report_travel_left(handle, agent, ticks));
        public void ReportSituationBuffer(byte[] data) =>
            Check(Native.stpg_report_situation_buffer(handle, data, Length(data)));
        public void Commit(uint agent, uint vertex) => Check(Native.stpg_commit(handle, agent, vertex));
        public void CommitBatch(Vertex[] vertices, int? count = null) =>
            Check(Native.stpg_commit_batch(handle, vertices, Length(vertices, count)));
        public void GoFirst(uint agent, uint vertex) => Check(Native.stpg_go_first(handle, agent, vertex));

        /// <summary>Commits who may move, and returns how many there are. Room for one per agent is enough.</summary>
        public int CommitClearances(Clearance[] items, uint lookAhead = 1) =>
            (int)Get(Native.stpg_commit_clearances(handle, lookAhead, items, Length(items), out var count), count);

        public void ReportSituationFile(string path) =>
            Check(Native.stpg_report_situation_file(handle, FileName(path)));

        // Lost robots, revoked grants and obstacles. The first three return the agents that YOU MUST STOP, each with
        // the last vertex that it may still reach.

        public Vertex[] ReportPosition(uint agent, ulong location) => CutGrants(
            (ulong g, ulong at, Vertex[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_report_position(g, agent, at, items, room, out n),
            location);
        public Vertex[] Revoke(uint agent, uint vertex) => CutGrants(
            (ulong g, uint index, Vertex[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_revoke(g, agent, index, items, room, out n),
            vertex);
        public Vertex[] Block(ulong location) => CutGrants<ulong>(Native.stpg_block, location);
        public void Unblock(ulong location) => Check(Native.stpg_unblock(handle, location));
        public ulong[] GetBlocked() => List<int, ulong>(
            (ulong g, int _, ulong[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_get_blocked(g, items, room, out n),
            0);
        public HeldUp[] GetHeldUp() => List<int, HeldUp>(
            (ulong g, int _, HeldUp[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_get_held_up(g, items, room, out n),
            0);

        /// <summary>Puts the best order found within the budget into the graph. onProgress cancels the solve by
        /// returning false, or by an exception, which Solve then throws.</summary>
        public Result Solve(TimeSpan budget, Options options = default(Options), Func<Progress, bool> onProgress = null)
        {
            var result = new Result { StructSize = Size<Result>.Value };
            var watcher = onProgress == null ? null : new Watcher { Callback = onProgress };
            var pin = watcher == null ? default(GCHandle) : GCHandle.Alloc(watcher);
            options.StructSize = Size<Options>.Value;
            options.Progress = watcher == null ? IntPtr.Zero : Native.ProgressPointer;
            options.ProgressContext = GCHandle.ToIntPtr(pin);
            try
            {
                var us = budget == NoLimit || budget == Timeout.InfiniteTimeSpan
                    ? long.MaxValue
                    : budget.Ticks / (TimeSpan.TicksPerMillisecond / 1000);
                Check(Native.stpg_solve(handle, us, ref options, ref result));
            }
            finally
            {
                if (pin.IsAllocated) pin.Free();
            }
            watcher?.Thrown?.Throw();
            return result;
        }

        public void Prepare(Options options = default(Options))
        {
            options.StructSize = Size<Options>.Value;
            Check(Native.stpg_prepare(handle, ref options));
        }

        public void Cancel() => Check(Native.stpg_cancel(handle));

        // Queries.

        public GraphInfo GetGraphInfo()
        {
            var info = new GraphInfo { StructSize = Size<GraphInfo>.Value };
            return Get(Native.stpg_get_graph_info(handle, ref info), info);
        }

        public AgentInfo GetAgentInfo(uint agent)
        {
            var info = new AgentInfo { StructSize = Size<AgentInfo>.Value };
            return Get(Native.stpg_get_agent_info(handle, agent, ref info), info);
        }

        public Clearance[] GetClearances(uint lookAhead = 1) =>
            List<uint, Clearance>(Native.stpg_get_clearances, lookAhead);
        public Clearance GetClearance(uint agent, uint lookAhead = 1) =>
            Get(Native.stpg_get_clearance(handle, agent, lookAhead, out var clearance), clearance);
        public Wait[] GetWaits(uint agent) => List<uint, Wait>(Native.stpg_get_waits, agent);
        public Wait[] GetDeadlock() => List<int, Wait>(
            (ulong g, int _, Wait[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_get_deadlock(g, items, room, out n),
            0);
        public RotationMove[] GetRotations() => List<int, RotationMove>(
            (ulong g, int _, RotationMove[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_get_rotations(g, items, room, out n),
            0);
        public long GetArrival(uint agent, uint vertex) =>
            Get(Native.stpg_get_arrival(handle, agent, vertex, out var ticks), ticks);
        public long[] GetArrivals(uint agent) => List<uint, long>(Native.stpg_get_arrivals, agent);
        public Arrival[] GetSchedule() => List<int, Arrival>(
            (ulong g, int _, Arrival[] items, UIntPtr room, out UIntPtr n) =>
                Native.stpg_get_schedule(g, items, room, out n),
            0);
        public long GetCost() => Get(Native.stpg_get_cost(handle, out var cost), cost);
        public Vertex[] GetVisitors(ulong location) => List<ulong, Vertex>(Native.stpg_get_visitors, location);
        public Edge[] GetEdges(Edges set) => List<Edges, Edge>(Native.stpg_get_edges, set);
        public GroupedEdge[] GetEdgeGroups(Grouping grouping = Grouping.Full) =>
            List<Grouping, GroupedEdge>(Native.stpg_get_edge_groups, grouping);
        public string GetLocationName(ulong location) =>
            Encoding.UTF8.GetString(List<ulong, byte>(Native.stpg_get_location_name, location));

        /// <summary>One visit for each vertex that is left, without its further locations.</summary>
        public Visit[] GetRoute(uint agent) =>
            Array.FindAll(List<uint, Visit>(Native.stpg_get_route, agent), WideVisit.IsStop);

        /// <summary>One visit for each vertex that is left, with its further locations.</summary>
        public WideVisit[] GetWideRoute(uint agent) => WideVisit.Fold(List<uint, Visit>(Native.stpg_get_route, agent));

        delegate Status Lister<TKey, T>(ulong graph, TKey key, T[] items, UIntPtr capacity, out UIntPtr count);

        // Another thread may make the list longer between the two calls.
        T[] List<TKey, T>(Lister<TKey, T> list, TKey key)
        {
            for (;;)
            {
                UIntPtr count;
                Check(list(handle, key, null, UIntPtr.Zero, out count));
                var items = new T[checked((int)count)];
                var status = items.Length == 0 ? Status.Ok : list(handle, key, items, count, out count);
                if (status == Status.Buffer) continue;
                Check(status);
                Array.Resize(ref items, (int)count);
                return items;
            }
        }

        // These calls change nothing without a buffer, and an empty array may arrive as none. Another thread may add
        // agents meanwhile.
        Vertex[] CutGrants<TKey>(Lister<TKey, Vertex> cut, TKey key)
        {
            for (;;)
            {
                var items = new Vertex[GetGraphInfo().Agents + 1];
                UIntPtr count;
                var status = cut(handle, key, items, Length(items), out count);
                if (status == Status.Buffer) continue;
                Check(status);
                Array.Resize(ref items, (int)count);
                return items;
            }
        }

        T Get<T>(Status status, T output)
        {
            Check(status);
            return output;
        }

        void Check(Status status)
        {
            Throw(status);
            GC.KeepAlive(this);  // The finaliser must not run during the call.
        }

        static void Throw(Status status)
        {
            if (status == Status.Handle) throw new ObjectDisposedException(nameof(Graph));
            if (status != Status.Ok) throw new StpgException(status, Text(Native.stpg_last_error()), LastRefusal());
        }

        static Refusal? LastRefusal()
        {
            var refusal = new Refusal { StructSize = Size<Refusal>.Value };
            var isRefusal = Native.stpg_last_refusal(ref refusal) == Status.Ok && refusal.Cause != Cause.None;
            return isRefusal ? refusal : (Refusal?)null;
        }

        static void Complete(ref Settings settings)
        {
            settings.StructSize = Size<Settings>.Value;
            settings.Log = Native.LogPointer;
        }

        static UIntPtr Length(Array items, int? count = null)
        {
            if (items == null) throw new ArgumentNullException(nameof(items));
            if (count < 0 || count > items.Length) throw new ArgumentOutOfRangeException(nameof(count));
            return (UIntPtr)(uint)(count ?? items.Length);
        }

        static byte[] FileName(string path)
        {
            if (path == null || path.IndexOf('\0') >= 0) throw new ArgumentException("not a path", nameof(path));
            return Encoding.UTF8.GetBytes(path + "\0");
        }

        static string Text(IntPtr text)
        {
            var length = 0;
            while (Marshal.ReadByte(text, length) != 0) length++;
            var bytes = new byte[length];
            Marshal.Copy(text, bytes, 0, length);
            return Encoding.UTF8.GetString(bytes);
        }

        static class Size<T> { public static readonly uint Value = (uint)Marshal.SizeOf<T>(); }

        sealed class Watcher { public Func<Progress, bool> Callback; public ExceptionDispatchInfo Thrown; }

        // No exception may pass through the library.

        [MonoPInvokeCallback(typeof(Native.ProgressFn))]
        internal static int OnProgress(ref Progress progress, IntPtr context)
        {
            var watcher = (Watcher)GCHandle.FromIntPtr(context).Target;
            try { return watcher.Callback(progress) ? 0 : 1; }
            catch (Exception error) { watcher.Thrown = ExceptionDispatchInfo.Capture(error); return 1; }
        }

        [MonoPInvokeCallback(typeof(Native.LogFn))]
        internal static void OnLog(LogLevel level, IntPtr message, IntPtr context)
        {
            try { Log?.Invoke(level, Text(message)); }
            catch (Exception) { }
        }
    }

    // Mono's and Unity's ahead-of-time compilers know this attribute by its name.
    [AttributeUsage(AttributeTargets.Method)]
    sealed class MonoPInvokeCallbackAttribute : Attribute { public MonoPInvokeCallbackAttribute(Type type) { } }

    static class Native
    {
#if (UNITY_IOS || UNITY_WEBGL) && !UNITY_EDITOR
        const string Library = "__Internal";
#else
        const string Library = "stpg";
#endif
        const CallingConvention C = CallingConvention.Cdecl;

        [UnmanagedFunctionPointer(C)] public delegate int ProgressFn(ref Progress progress, IntPtr context);
        [UnmanagedFunctionPointer(C)] public delegate void LogFn(LogLevel level, IntPtr message, IntPtr context);

        // The delegates have to live as long as their pointers.
        static readonly ProgressFn ProgressDelegate = Graph.OnProgress;
        static readonly LogFn LogDelegate = Graph.OnLog;
        public static readonly IntPtr ProgressPointer = Marshal.GetFunctionPointerForDelegate(ProgressDelegate);
        public static readonly IntPtr LogPointer = Marshal.GetFunctionPointerForDelegate(LogDelegate);

        [DllImport(Library, CallingConvention = C)]
        public static extern IntPtr stpg_last_error();
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_last_refusal(ref Refusal refusal);
        [DllImport(Library, CallingConvention = C)]
        public static extern uint stpg_version();
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_create(ref Settings settings, out ulong graph);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_clone(ulong graph, out ulong copy);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_destroy(ulong graph);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_add_path(ulong graph, ulong[] locations, UIntPtr count, out uint agent);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_add_route(
            ulong graph, Visit[] visits, UIntPtr count, uint weight, End end, out uint agent);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_append_route(
            ulong graph, uint agent, Visit[] visits, UIntPtr count, End end, out uint last);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_replace_route(
            ulong graph, uint agent, Visit[] visits, UIntPtr count, End end, out uint last);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_replace_routes(
            ulong graph, NewRoute[] routes, UIntPtr routeCount, Visit[] visits, UIntPtr visitCount);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_quote_route(
            ulong graph, uint agent, Visit[] visits, UIntPtr count, End end, out long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_patience(ulong graph, long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_remove_agent(ulong graph, uint agent);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_route_end(ulong graph, uint agent, End end);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_weight(ulong graph, uint agent, uint weight);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_travel_times(
            ulong graph, uint agent, uint vertex, long[] ticks, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_dwell_times(
            ulong graph, uint agent, uint vertex, long[] ticks, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_add_edge(ulong graph, ref Edge edge);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_add_edge_batch(ulong graph, Edge[] edges, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_add_zone(ulong graph, ulong zone, ulong[] locations, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_length(ulong graph, uint agent, uint length);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_positions(ulong graph, Position[] positions, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_radius(ulong graph, uint agent, double radius);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_gap(ulong graph, ulong location, long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_earliest(ulong graph, uint agent, uint vertex, long clock);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_set_due(ulong graph, uint agent, long clock);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_advance_clock(ulong graph, long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_progress(ulong graph, uint agent, uint vertex);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_progress_batch(ulong graph, Vertex[] vertices, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_delay(ulong graph, uint agent, long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_stuck(ulong graph, uint agent);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_travel_left(ulong graph, uint agent, long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_commit(ulong graph, uint agent, uint vertex);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_commit_batch(ulong graph, Vertex[] vertices, UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_commit_clearances(
            ulong graph, uint lookAhead, [Out] Clearance[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_go_first(ulong graph, uint agent, uint vertex);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_position(
            ulong graph, uint agent, ulong location, [Out] Vertex[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_revoke(
            ulong graph, uint agent, uint vertex, [Out] Vertex[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_block(
            ulong graph, ulong location, [Out] Vertex[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_unblock(ulong graph, ulong location);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_blocked(
            ulong graph, [Out] ulong[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_held_up(
            ulong graph, [Out] HeldUp[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_solve(ulong graph, long budgetUs, ref Options options, ref Result result);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_prepare(ulong graph, ref Options options);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_cancel(ulong graph);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_graph_info(ulong graph, ref GraphInfo info);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_agent_info(ulong graph, uint agent, ref AgentInfo info);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_clearances(
            ulong graph, uint lookAhead, [Out] Clearance[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_clearance(
            ulong graph, uint agent, uint lookAhead, out Clearance clearance);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_waits(
            ulong graph, uint agent, [Out] Wait[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_deadlock(
            ulong graph, [Out] Wait[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_rotations(
            ulong graph, [Out] RotationMove[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_arrival(ulong graph, uint agent, uint vertex, out long ticks);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_arrivals(
            ulong graph, uint agent, [Out] long[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_schedule(
            ulong graph, [Out] Arrival[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_cost(ulong graph, out long cost);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_route(
            ulong graph, uint agent, [Out] Visit[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_visitors(
            ulong graph, ulong location, [Out] Vertex[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_edges(
            ulong graph, Edges set, [Out] Edge[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_edge_groups(
            ulong graph, Grouping grouping, [Out] GroupedEdge[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_get_location_name(
            ulong graph, ulong location, [Out] byte[] items, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_load_file(
            byte[] path, ref Settings settings, ref LoadOptions options, out ulong graph);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_load_buffer(
            byte[] data, UIntPtr size, ref Settings settings, ref LoadOptions options, out ulong graph);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_situation_file(ulong graph, byte[] path);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_report_situation_buffer(ulong graph, byte[] data, UIntPtr size);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_save_file(ulong graph, Format format, byte[] path);
        [DllImport(Library, CallingConvention = C)]
        public static extern Status stpg_save_buffer(
            ulong graph, Format format, [Out] byte[] items, UIntPtr capacity, out UIntPtr count);
    }
}

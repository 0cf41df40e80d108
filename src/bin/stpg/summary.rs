//! A solve from files to an adopted order, timed, and what it found in words or as JSON.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use stpg::format::Content;
use stpg::{Graph, Mode, Objective, Outcome, Solver, Status, Stop};

use crate::input::Input;
use crate::output::{counted, milliseconds};
use crate::search::Search;

pub struct Solved {
    /// It holds the new order.
    pub graph: Graph,
    pub outcome: Outcome,
    objective: Objective,
    /// Whether the input was a plan, and no saved state.
    is_plan: bool,
    /// Reading the files, and the work that needs only the plan.
    load_time: Duration,
    /// From the first report of the situation to the adopted order.
    solve_time: Duration,
}

impl Solved {
    /// `before_solving` sees the graph in its situation, under the old order.
    pub fn new(
        input: &Input,
        search: &Search,
        before_solving: impl FnOnce(&Graph) -> anyhow::Result<()>,
    ) -> anyhow::Result<Solved> {
        let (started, options, mut solver) = (Instant::now(), search.options()?, Solver::new());
        let content = input.plan.read()?;
        let is_plan = matches!(content, Content::Plan(_));
        let (mut graph, situation) = (input.plan.graph_of(content)?, input.read_situation()?);
        solver.prepare(&graph, &options)?;
        let loaded = Instant::now();
        input.report(&mut graph, &situation)?;
        before_solving(&graph)?;
        let outcome = solver.solve(&mut graph, search.budget(), &options)?;
        Ok(Solved {
            graph,
            outcome,
            objective: options.objective,
            is_plan,
            load_time: loaded - started,
            solve_time: loaded.elapsed(),
        })
    }

    pub fn has_order(&self) -> bool {
        self.outcome.cost.is_some()
    }

    pub fn exit_code(&self) -> ExitCode {
        if self.has_order() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    pub fn json(&self) -> serde_json::Value {
        let outcome = &self.outcome;
        serde_json::json!({
            "status": outcome.status.to_string(),
            "stop": outcome.stop.to_string(),
            "cost": outcome.cost,
            "lower_bound": (outcome.status != Status::Deadlock).then_some(outcome.lower_bound),
            "original_cost": outcome.original_cost,
            "deadlock": outcome.deadlock.as_ref().map(ToString::to_string),
            "objective": self.objective.to_string(),
            "rotations_left": outcome.rotations_left,
            "agents": self.graph.agent_count(),
            "vertices": self.graph.vertex_count(),
            "load_ms": milliseconds(self.load_time),
            "solve_ms": milliseconds(self.solve_time),
            "work": outcome.statistics.work,
            "search_memory_bytes": outcome.statistics.peak_memory,
        })
    }

    pub fn words(&self) -> String {
        let Outcome { cost, original_cost, .. } = self.outcome;
        let name = if self.objective == Objective::Makespan { "makespan" } else { "cost" };
        let mut lines = vec![
            format!("plan       {}, loaded in {} ms", size(&self.graph), milliseconds(self.load_time)),
            format!("old order  {}", original_cost.map_or("deadlocks".into(), |cost| format!("{name} {cost}"))),
        ];
        if let Some(cost) = cost {
            let saving = original_cost.map_or(String::new(), |original| format!(", which saves {}", original - cost));
            lines.push(format!("new order  {name} {cost}{saving}"));
        }
        if self.graph.mode() == Mode::StrictWithRotations || self.outcome.rotations_left > 0 {
            lines.push(format!("rotations  {} left{}", self.outcome.rotations_left, self.where_they_rotate()));
        }
        lines.push(format!("status     {}", verdict(&self.outcome)));
        lines.extend(
            self.outcome.deadlock.iter().map(|deadlock| format!("cycle      {}", explain(deadlock, self.is_plan))),
        );
        lines.push(format!("solved in  {} ms", milliseconds(self.solve_time)));
        lines.join("\n")
    }

    /// The place of one member of each of the first few rotations.
    fn where_they_rotate(&self) -> String {
        const MOST: usize = 8;
        let (graph, rotations) = (&self.graph, self.graph.rotations());
        let locations = rotations.iter().take(MOST).filter_map(|ring| graph.visit(ring[0]).ok()?.location);
        let mut names: Vec<String> = locations.map(|location| graph.naming().name(location).to_string()).collect();
        names.extend((rotations.len() > MOST).then(|| "...".into()));
        if names.is_empty() { String::new() } else { format!(", at {}", names.join(" ")) }
    }
}

/// What stands in place of [`Solved::json`] if the input is refused.
pub fn invalid_json(error: &anyhow::Error) -> serde_json::Value {
    let mut object = serde_json::json!({"status": "invalid", "error": format!("{error:#}")});
    for key in ["cost", "lower_bound", "original_cost", "agents", "vertices", "load_ms", "solve_ms"] {
        object[key] = serde_json::Value::Null;
    }
    object
}

pub fn size(graph: &Graph) -> String {
    let agents = counted(graph.agent_count(), "agent", "agents");
    format!("{agents}, {}", counted(graph.vertex_count(), "vertex", "vertices"))
}

/// The cycle, and the flag that would get past it. No flag changes the mode of a saved state.
pub fn explain(deadlock: &stpg::Deadlock, is_plan: bool) -> String {
    let advice = match (deadlock.runs_with_rotations, deadlock.runs_if_following) {
        (false, false) => "",
        _ if !is_plan => ", but a saved state keeps its mode",
        (true, true) => ": pass --allow-rotations, or else pass --allow-following",
        (true, false) => ": pass --allow-rotations",
        (false, true) => ": pass --allow-following",
    };
    format!("{deadlock}{advice}")
}

/// What is known about the order, and why no more is.
pub fn verdict(outcome: &Outcome) -> String {
    let stop = match outcome.stop {
        Stop::Budget => "the budget ran out",
        Stop::WorkLimit => "the work limit was met",
        Stop::Gap => "the gap was met",
        Stop::MemoryLimit => "the memory limit was met",
        _ => "the search ended",
    };
    match outcome.status {
        Status::Optimal => "optimal: no order costs less".into(),
        Status::Deadlock => "deadlock: no order can be executed".into(),
        status if outcome.cost.is_none() => format!("{status}: {stop} before an executable order was found"),
        status => format!("{status}: {stop}, and no order costs less than {}", outcome.lower_bound),
    }
}

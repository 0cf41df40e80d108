//! What a caller says about a file: its axes, its headings, and what its agents do at their goals.

use stpg::format::{Axes, Error, Format, Plan, ReadOptions};
use stpg::{AgentId, Mode, RouteEnd};

use super::{CROSSING, CROSSING_STEPS, as_saved, refusal, steps};

const WITH_HEADINGS: &str = "Agent 0: (0,1,90)->(1,1,90)->(2,1,90)->\n\
    Agent 1: (1,0,180)->(1,0,-90)->(1,0,360)->(1,1,0)->(1,2,90.0)->\n";
/// Agent 1 passes the goal of agent 0.
const VANISHING: &str = "Agent 0: (0,1)->(1,1)->\nAgent 1: (1,0)->(1,0)->(1,1)->(1,2)->\n";

fn read(text: impl AsRef<[u8]>, set: impl FnOnce(&mut ReadOptions)) -> Result<Plan, Error> {
    let mut options = ReadOptions::default();
    set(&mut options);
    Plan::parse(text.as_ref(), &options)
}

#[test]
fn the_other_axes_swap_rows_and_columns() {
    for (format, text) in CROSSING {
        for axes in [Axes::Xy, Axes::Yx] {
            let swapped = "(1,0)@0 (1,1)@1 (1,2)@2; (0,1)@0 (1,1)@3 (2,1)@4";
            let expected = if axes == format.axes() { CROSSING_STEPS } else { swapped };
            assert_eq!(steps(&read(text, |options| options.axes = Some(axes)).unwrap()), expected);
        }
    }
    assert_eq!(steps(&read("Agent 0:(16,5,0)", |options| options.axes = Some(Axes::Yx)).unwrap()), "(16,5)@0");
    let named = read("a: [{v: dock, t: 0}]", |options| options.axes = Some(Axes::Yx));
    assert_eq!(named.unwrap_err().to_string(), "the locations are no cells, so they have no axes");
}

#[test]
fn headings_are_read_if_asked() {
    let in_quarters = "Agent 0: (0,1,1)->(1,1,1)->(2,1,1)\nAgent 1: (1,0,2)->(1,0,3)->(1,0,0)->(1,1,0)->(1,2,1)";
    for bytes in as_saved(WITH_HEADINGS).into_iter().chain([in_quarters.into()]) {
        let plan = read(bytes, |options| options.headings = true).unwrap();
        assert_eq!((plan.format(), steps(&plan).as_str()), (Some(Format::Paths), CROSSING_STEPS));
        assert_eq!(Vec::from_iter(plan.paths().flatten().map(|step| step.turns)), [0, 0, 0, 2, 1, 0]);
    }
    assert!(refusal(WITH_HEADINGS).ends_with("if the third number is a heading, set the option `headings`"));
}

#[test]
fn an_option_is_never_ignored() {
    for (text, message) in [
        ("Agent 0: (0,1)", "line 1, column 14: expected `,` and a heading, but found `)`"),
        ("Agent 0: (0,1,45)", "line 1, column 15: expected a heading: a multiple of 90 degrees"),
        ("0:(0,1),", "the option `headings` is for the format `paths`, and this is `lacam`"),
    ] {
        let found = read(text, |options| options.headings = true).unwrap_err().to_string();
        assert!(found.starts_with(message), "{found}");
    }
    let found = read(VANISHING, |options| options.agents = Some(1)).unwrap_err().to_string();
    assert_eq!(found, "the option `agents` is for the format `tracker`, and this is `paths`");
}

#[test]
fn agents_that_vanish_leave_the_map() {
    assert_eq!(read(VANISHING, |_| {}).unwrap().conflicts().len(), 1);
    let plan = read(VANISHING, |options| options.end = RouteEnd::Leaves).unwrap();
    for mode in [Mode::Strict, Mode::Following] {
        let graph = plan.to_graph(mode).unwrap();
        assert_eq!(graph.schedule().unwrap().cost(), 4);
        assert!(Plan::from_schedule(&graph).is_err());
        let again = Plan::from_schedule_ending(&graph, RouteEnd::Leaves).unwrap();
        assert_eq!((steps(&again), again.conflicts().len()), (steps(&plan), 0));
    }
    let at_once = read("Agent 0: (0,1)->(1,1)\nAgent 1: (1,0)->(1,1)->(1,2)", |options| options.end = RouteEnd::Leaves);
    assert_eq!(at_once.unwrap().conflicts()[0].to_string(), "agents 0 and 1 are both at (1,1) at time 1");
}

#[test]
fn an_agent_that_has_left_is_not_written_under_another() {
    let plan = read(VANISHING, |options| options.end = RouteEnd::Leaves).unwrap();
    let mut graph = plan.to_graph(Mode::Strict).unwrap();
    graph.report_progress(&[AgentId(0).at(1)]).unwrap();
    assert_eq!(
        steps(&Plan::from_schedule_ending(&graph, RouteEnd::Leaves).unwrap()),
        "(1,1)@0; (1,0)@0 (1,1)@1 (1,2)@2"
    );
    graph.report_progress(&[AgentId(1).at(1)]).unwrap();
    let error = Plan::from_schedule_ending(&graph, RouteEnd::Leaves).unwrap_err();
    assert!(error.to_string().ends_with("which a plan cannot say"), "{error}");
}

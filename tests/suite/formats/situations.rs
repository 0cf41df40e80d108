//! Situation files.

use stpg::format::Situation;
use stpg::{AgentId, Mode, Ticks};

use super::as_saved;
use crate::support::graph_of;

#[test]
fn a_situation_reads_however_it_was_saved_and_writes_back() {
    let expected = Situation::new(vec![0, 1], vec![Ticks(2), Ticks(0)]);
    for bytes in as_saved("{\n\"states\": [0, 1],\n\"delay_steps\": [2.0, 0], \"seed\": 3}\n") {
        assert_eq!(Situation::parse(&bytes).unwrap(), expected);
    }
    let (mut written, mut noted) = (Vec::new(), expected);
    noted.plan_file = Some("a \"plan\".path".into());
    noted.write(&mut written).unwrap();
    assert_eq!(Situation::parse(&written).unwrap(), noted);
}

#[test]
fn a_doubtful_situation_is_refused() {
    for (text, part) in [
        ("{}", "has no `states`"),
        (r#"{"states": [0], "delays": [5]}"#, "has no `delay_steps`"),
        (r#"{"states": [0], "states": [1]}"#, "the key `states` is there twice"),
        (r#"{"delay_steps": [0, -1]}"#, "`delay_steps` is negative for agent 1"),
        (r#"{"delay_steps": [1.5]}"#, "expected a whole number"),
        (r#"{"states": [], "delay_steps": []}"#, "`states` is empty"),
        ("[0, 1]", "expected a JSON object"),
    ] {
        let message = Situation::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(part), "{text} gave: {message}");
    }
}

#[test]
fn a_situation_is_applied_whole_or_not_at_all() {
    let mut graph = graph_of(Mode::Strict, &["AGH", "EFFGCD"]);
    let mut apply = |progress: &[u32], delays: &[i64]| {
        let applied = Situation::new(progress.into(), delays.iter().copied().map(Ticks).collect()).apply(&mut graph);
        (applied.is_ok(), graph.progress(AgentId(1)).unwrap().index, graph.schedule().unwrap().cost())
    };
    assert_eq!(apply(&[0, 1], &[2]), (false, 0, 7));
    assert_eq!(apply(&[0, 1], &[2, 1 << 40]), (false, 0, 7));
    assert_eq!(apply(&[0, 2], &[2, 0]), (false, 0, 7));
    assert_eq!(apply(&[0, 1], &[2, 0]), (true, 1, 11));
    // The delay of an agent that has arrived costs nothing.
    assert_eq!(apply(&[2, 1], &[9, 0]), (true, 1, 3));
}

#[test]
fn the_entries_of_a_removed_agent_are_ignored() {
    let mut graph = graph_of(Mode::Strict, &["AGH", "EFFGCD"]);
    graph.remove_agent(AgentId(1)).unwrap();
    Situation::new(vec![1, 3], vec![Ticks(4), Ticks(7)]).apply(&mut graph).unwrap();
    assert_eq!(graph.schedule().unwrap().cost(), 5);
}

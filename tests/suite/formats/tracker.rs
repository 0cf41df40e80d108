//! MAPF Tracker's CSV.

use stpg::format::{Error, Format, Plan, ReadOptions, Scenario};

use super::{CROSSING_STEPS, as_saved, refusal, steps};

/// The crossing's two agents, and a third that starts on its goal.
const SCENARIO: &str = "version 1\n0 m.map 3 3 1 0 1 2 2\n0 m.map 3 3 0 1 2 1 2\n0 m.map 3 3 2 2 2 2 0\n";

/// An export for a whole map. The first row for two agents is that of another scenario.
const RESULTS: &str = "map_name,scen_type,type_id,agents,lower_cost,solution_cost,solution_plan\n\
    m,even,1,2,3,3,\"l\nrr\"\nm,even,2,1,2,2,uu\nm,even,2,2,5,6,\"uu\nwwrr\"\nm,even,2,3,5,,\n";

fn read(text: impl AsRef<[u8]>, agents: Option<usize>) -> Result<Plan, Error> {
    let mut options = ReadOptions::default();
    (options.scenario, options.agents) = (Some(Scenario::parse(SCENARIO.as_bytes()).unwrap()), agents);
    Plan::parse(text.as_ref(), &options)
}

#[test]
fn the_row_that_fits_is_read_however_it_was_saved() {
    let from_spreadsheets = [";", "\t", ", "].map(|separator| RESULTS.replace(',', separator).into_bytes());
    for bytes in as_saved(RESULTS).into_iter().chain(from_spreadsheets) {
        let plan = read(&bytes, Some(2)).unwrap_or_else(|e| panic!("{e} in {}", String::from_utf8_lossy(&bytes)));
        assert_eq!((plan.format(), steps(&plan).as_str()), (Some(Format::Tracker), CROSSING_STEPS));
    }
    assert_eq!(steps(&read(RESULTS, Some(1)).unwrap()), "(0,1)@0 (1,1)@1 (2,1)@2");
}

#[test]
fn each_of_the_trackers_layouts_is_read() {
    for text in [
        "\"agents\",\"lower_date\",\"path\"\n\"2\",\"2022-11-29\",\"uu\nwwrr\"",
        "agents,flip_up_down,solution_plan\n2,true,\"2u\n2w2r\"\n3,undefined,undefined\n",
        "agents,solution_plan,flip_up_down\n2,\"2d\r\n2w2r\r\n\",FALSE\n,,\n",
        "Note,Agent Count,Solution Plan\n\"a \"\"good\"\", short one\",2.0,\"dd\nwwrr\"",
    ] {
        assert_eq!(steps(&read(text, None).unwrap()), CROSSING_STEPS, "{text}");
    }
}

#[test]
fn an_agent_on_its_goal_has_an_empty_line() {
    let plan = read("agents,path\n3,\"uu\nwwrr\n\"", None).unwrap();
    assert_eq!(steps(&plan), format!("{CROSSING_STEPS}; (2,2)@0"));
}

#[test]
fn what_is_missing_or_does_not_fit_is_named() {
    assert!(refusal("agents,path\n1,uu").contains("give the .scen file as the option `scenario`"));
    for (text, agents, message) in [
        (RESULTS, None, "line 4, column 1: there are several plans: choose one with the option `agents`"),
        (RESULTS, Some(3), "no row has a plan for 3 agents"),
        ("agents,solution_cost\n1,2", None, "no row has a `solution_plan` or a `path`"),
        ("agents,path\n1,u", None, "line 2, column 1: agent 0 ends at (1,1), but the scenario's goal is (2,1)"),
        ("agents,path\n1,u\n1,r", Some(1), "line 2, column 1: none of the 2 rows for so many agents fits"),
        ("agents,path\n1,uu\n1,uwu", Some(1), "line 3, column 1: this row fits the scenario, as does one above"),
        ("agents,path,flip_up_down\n1,uu,FALSE", None, "line 2, column 1: agent 0 ends at (-2,1)"),
        ("agents,path,flip_up_down\n1,uu,WAHR", None, "line 2, column 1: `flip_up_down` is `WAHR`, not TRUE or FALSE"),
        ("agents,path\n2,uu", None, "line 2, column 1: the moves of agent 1 are missing"),
        ("agents,path\n1,\"uu\nrr\"", None, "line 2, column 1: there are more lines of moves than the 1 agents"),
        ("agents,path\n4,uu", None, "line 2, column 1: there are 4 agents, and the scenario has 3"),
        ("agents,path\n2,\"uu\nww", None, "line 2, column 3: this quote is never closed"),
        ("agents,path\n1,uxu", None, "line 2, column 1: agent 0 has `xu` in place of u, d, l, r or w"),
        ("agents,path\n1,uu3", None, "line 2, column 1: agent 0 has `3` in place of"),
        ("agents,path\n1,99999999u", None, "line 2, column 1: agent 0 repeats a move 99999999 times"),
        ("agents,path\none,uu", None, "line 2, column 1: `agents` is `one`, not a count"),
    ] {
        let found = read(text, agents).unwrap_err().to_string();
        assert!(found.starts_with(message), "{text:?} gave: {found}");
    }
}

//! MovingAI maps and scenarios.

use stpg::Location;
use stpg::format::{Map, Scenario, Task};

use super::as_saved;

const HEADER: &str = "type octile\nheight 2\nwidth 3\nmap\n";

#[test]
fn a_map_reads_however_it_was_saved() {
    for bytes in as_saved(&format!("{HEADER}.@T\nWSE\n")) {
        let (map, mut written) = (Map::parse(&bytes).unwrap(), Vec::new());
        map.write(&mut written).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), format!("{HEADER}.@@\n@..\n"));
        assert!(
            [(-1, 0), (0, -1), (0, 4), (2, 0)].iter().all(|&(row, column)| !map.is_free(Location::cell(row, column)))
        );
    }
}

#[test]
fn a_map_that_does_not_fit_its_header_is_refused() {
    for (rows, start) in [
        ("...\n", "line 6, column 1: expected row 2 of 2"),
        ("...\n..\n", "line 6, column 3: expected cell 3 of 3"),
        ("....\n...\n", "line 5, column 4: expected the row to end"),
        ("...\n.?.\n", "line 6, column 2: expected cell 2 of 3"),
        ("...\n...\n...", "line 7, column 1: expected the map to end"),
    ] {
        let message = Map::parse(format!("{HEADER}{rows}").as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(start), "{rows:?} gave: {message}");
    }
}

#[test]
fn a_scenario_reads_with_any_separator() {
    let text = "version 1\n0\tsmall.map\t3\t2\t0\t1\t2\t0\t2.4\n";
    let separated = [" ", "   ", ";", ","].map(|separator| text.replace('\t', separator).into_bytes());
    for bytes in as_saved(text).into_iter().chain(separated) {
        let scenario = Scenario::parse(&bytes).unwrap();
        let task = Task::new(Location::cell(1, 0), Location::cell(0, 2));
        assert_eq!((scenario.width, scenario.height, scenario.tasks), (3, 2, vec![task]));
    }
}

#[test]
fn a_damaged_task_is_never_skipped() {
    for (text, start) in [
        ("version 1\n0 a.map 3 2\n0 a.map 3 2 0 0 1 1 2", "line 2, column 1: expected the 9 fields"),
        ("0 a.map 3 2 0 0 1 1 2\n0 a.m", "line 2, column 1: expected the 9 fields"),
        ("0 a.map 3 2 0 x 1 1 2", "line 1, column 1: the start y is `x`"),
        ("0 a.map 3 2 0 0 1 1 2\n0 b.map 4 2 0 0 1 1 2", "line 2, column 1: this task is for a map of another size"),
        ("version 1", "this is no MovingAI scenario"),
    ] {
        let message = Scenario::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(start), "{text:?} gave: {message}");
    }
}

//! `stpg view`, and its page in a browser.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use stpg::{AgentId, Graph, Location, Mode, Naming, Route, RouteEnd, Ticks, Visit};

use super::{CROSSING, Folder, ROTATION};
use crate::support::{graph_of, saved, vertex};

/// The crossing on a roadmap, with a name that would be markup.
const ROADMAP: &str = "schedule:
  agent0: [{v: north, t: 0}, {v: middle, t: 1}, {v: south, t: 2}]
  agent1: [{v: '</script><b>west', t: 0}, {v: middle, t: 3}, {v: east, t: 4}]";

#[test]
fn the_page_holds_both_orders_and_the_map() {
    let maps = ["height 3\nwidth 3\nmap\n@.@\n...\n@.@", "height 1\nwidth 1\nmap\n."];
    let folder = Folder::with(&[("plan", CROSSING), ("map", maps[0]), ("small", maps[1]), ("rotation", ROTATION)]);
    let page = folder.ok("view plan --delay 0:5 --map map --out -");
    let data = page.split(r#"id="data">"#).nth(1).unwrap().split("</script>").next().unwrap();
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["map"], json!(["@.@", "...", "@.@"]));
    assert_eq!(data["before"], json!({"cost": 16, "arrivals": [[0, 6, 7], [0, 8, 9]], "awaits": [{}, {"1": 0}]}));
    assert_eq!(data["after"], json!({"cost": 9, "arrivals": [[0, 6, 7], [0, 1, 2]], "awaits": [{}, {}]}));
    assert!(!page.contains("://"), "the page needs nothing else");

    folder.assert_fails("view plan --map small", 1, "the map does not fit: agent 0 visits (0,1)");
    assert!(folder.run("view rotation").status == 1 && folder.read("view.html").is_none());
}

/// What the page of `stpg view` with these arguments shows to `probe`, a call of a function in `view.js`.
pub fn seen(folder: &Folder, arguments: &str, probe: &str) -> Value {
    let mut browsers = std::env::var("STPG_BROWSER").into_iter().chain(["chromium".into(), "google-chrome".into()]);
    let browser = browsers.find(|browser| Command::new(browser).arg("--version").output().is_ok());
    let browser = browser.expect("Chromium is not on PATH, and STPG_BROWSER names no browser");
    let script = format!("<script>{}\nleave({probe});</script></body>", include_str!("view.js"));
    let page = folder.path("page.html");
    fs::write(&page, folder.ok(&format!("view {arguments} --out -")).replace("</body>", &script)).unwrap();

    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --window-size=1200,800 --dump-dom";
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    // Chromium does not start as root with its sandbox on.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let mut command = Command::new(browser);
    let output = command.args(flags.split(' ')).args(is_root.then_some("--no-sandbox")).arg(profile).arg(page).output();
    let dom = String::from_utf8(output.unwrap().stdout).unwrap();
    let seen = dom.split("SEEN").nth(1).and_then(|seen| serde_json::from_str(seen).ok());
    seen.unwrap_or_else(|| panic!("the script did not finish: {dom}"))
}

fn seen_of(graph: &Graph, flags: &str, probe: &str) -> Value {
    seen(&Folder::with(&[("state", &saved(graph))]), format!("state {flags}").trim_end(), probe)
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn the_page_plays_in_a_browser_and_names_stay_text() {
    let seen = seen(&Folder::with(&[("<img>", ROADMAP)]), "<img> --delay 0:5", "controls()");
    let expected = json!({
        "standOut": [true, true],
        "stories": [
            "Robot 1 waits at </script><b>west for robot 0. It arrives at time 9.",
            "Robot 1 arrived at east at time 2.",
        ],
        "gains": "1 sooner, 1 the same, 0 later",
        "playing": ["Pause", "4 / 9"],
        "paused": ["Play", true],
        "title": "<img>",
        "injected": 0,
        "legend": ["moving", "waiting", "delayed", "arrived"],
    });
    assert_eq!(seen, expected);
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn a_removed_robot_is_not_counted() {
    let mut graph = graph_of(Mode::Strict, &["AB", "CD"]);
    graph.remove_agent(AgentId(0)).unwrap();
    let probe = "[told(0, 1), panels[0].counts.textContent, text('#gains')]";
    let seen = seen_of(&graph, "", probe);
    assert_eq!(seen, json!(["Robot 0 was removed.", "0 waiting, 1 arrived", "0 sooner, 1 the same, 0 later"]));
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn discs_have_their_true_size_at_their_positions() {
    let mut graph = Graph::default();
    [[1, 2, 3], [4, 5, 6]].into_iter().for_each(|path| _ = graph.add_path(path).unwrap());
    // Location 6 has no position.
    let positions = [(0.0, 0.0), (500.0, 0.0), (1000.0, 0.0), (0.0, 1500.0), (500.0, 1500.0)];
    graph.set_positions((1..).zip(positions)).unwrap();
    graph.set_radius(AgentId(0), 600.0).unwrap();
    let probe = "[points, [1.1, 1.3].map((y) => isPainted(0, y))]";
    let seen = seen_of(&graph, "", probe);
    assert_eq!(seen, json!([[[0, 0], [1, 0], [2, 0], [0, -3], [1, -3], [0, 3.2]], [true, false]]));
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn a_robot_holds_its_trailer_its_further_locations_and_its_zones() {
    let (mut graph, cell) = (Graph::default(), Location::cell);
    graph.set_naming(Naming::Cells);
    let mut visits = Vec::from_iter((0..6).map(|column| Visit::at(cell(1, column))));
    visits.splice(3..3, [Visit::also(cell(0, 2)), Visit::passing(cell(2, 2))]);
    let train = graph.add_route(&Route::new(visits)).unwrap();
    graph.set_length(train, 2).unwrap();
    graph.add_zone(cell(9, 1), [cell(1, 0), cell(2, 0)]).unwrap();
    graph.add_zone(cell(9, 2), [cell(9, 1), cell(0, 2)]).unwrap();
    graph.report_progress(&[train.at(1)]).unwrap();
    let seen = seen_of(&graph, "", "[0, 1.5, 2, 3].map(holdings)");
    let [inner, outer] = ["zone (9,1)", "zone (9,2)"].map(|zone| [zone.to_string(), format!("{zone}: robot 0")]);
    let expected = json!([
        {"cars": [[0, 1], [1, 1]], "further": ["(0,2)", "(2,2)"], "zones": [inner[1], outer[1]]},
        {"cars": [[1.5, 1], [2.5, 1]], "further": ["(0,2)", "(2,2)"], "zones": [inner[0], outer[1]]},
        {"cars": [[2, 1], [3, 1]], "further": ["(0,2)"], "zones": [inner[0], outer[1]]},
        {"cars": [[3, 1], [4, 1]], "further": [], "zones": [inner[0], outer[0]]},
    ]);
    assert_eq!(seen, expected);
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn waits_for_the_clock_are_told_from_waits_for_a_robot() {
    let mut graph = Graph::default();
    graph.add_route(&Route::from_path([1, 50, 2]).end(RouteEnd::Leaves)).unwrap();
    graph.add_path([3, 3, 3, 50, 4]).unwrap();
    graph.add_zone(60, [50]).unwrap();
    graph.set_gap(60, Ticks(30)).unwrap();
    graph.set_earliest(vertex(0, 1), Ticks(15)).unwrap();
    graph.set_due(AgentId(1), Ticks(40)).unwrap();
    graph.advance_clock(Ticks(10)).unwrap();
    assert_eq!((graph.gap(60), graph.gap(50)), (Ticks(30), Ticks(0)));
    assert_eq!([1, 2].map(|index| graph.earliest(vertex(0, index))), [Ok(Some(Ticks(15))), Ok(None)]);
    let probe = "[told(0, 4), told(1, 6), told(1, 7), colourOf(1) === colour('clock'), legend()]";
    let seen = seen_of(&graph, "", probe);
    let expected = json!([
        "Robot 0 waits at 1 for its earliest time, 5. It arrives at time 7.",
        "Robot 1 waits at 3 for robot 0. It arrives at time 39, late by 9.",
        "Robot 1 waits at 3 for a gap to end at 37. It arrives at time 39, late by 9.",
        true,
        ["moving", "waiting", "waiting for the clock", "delayed", "arrived", "zone"],
    ]);
    assert_eq!(seen, expected);

    graph.advance_clock(Ticks(7)).unwrap();
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    assert_eq!(graph.earliest(vertex(0, 1)), Ok(None));
    let running = "Robot 1 waits at 3 for a gap to end at 30. It arrives at time 32, late by 9.";
    assert_eq!(seen_of(&graph, "", "told(1, 0)"), json!(running));
    graph.advance_clock(Ticks(30)).unwrap();
    assert_eq!(seen_of(&graph, "", "legend().includes('waiting for the clock')"), json!(false));
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn a_rotation_moves_at_the_pace_of_its_slowest_and_the_makespan_is_named() {
    let mut graph = graph_of(Mode::StrictWithRotations, &["AB", "BC", "CA"]);
    graph.set_travel_times(vertex(0, 1), &[Ticks(4)]).unwrap();
    let probe = "[told(1, 0), told(1, 4), panels[0].poses.map(({ share }) => share), text('#after .cost'), \
                 text('#summary').includes('shortens the makespan by 0')]";
    let seen = seen_of(&graph, "--delay 0:3 --objective makespan", probe);
    assert!(seen[0].as_str().unwrap().contains("for robot 2 → 0."), "{seen}");
    assert_eq!(seen[1], "Robot 1 rotates with robots 0, 2. It arrives at time 7.");
    assert_eq!(seen.as_array().unwrap()[2..], [json!([0.25, 0.25, 0.25]), json!("makespan 7, sum 21"), json!(true)]);
}

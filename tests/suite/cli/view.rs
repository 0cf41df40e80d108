//! `stpg view`, and its page in a browser.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::{CROSSING, Folder, ROTATION};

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

#[test]
fn the_page_plays_in_a_browser_and_names_stay_text() {
    let mut browsers = std::env::var("STPG_BROWSER").into_iter().chain(["chromium".into(), "google-chrome".into()]);
    let Some(browser) = browsers.find(|browser| Command::new(browser).arg("--version").output().is_ok()) else {
        return eprintln!("skipped: Chromium is not on PATH, and STPG_BROWSER is not set");
    };
    let folder = Folder::with(&[("<img>", ROADMAP)]);
    let script = format!("<script>{}</script></body>", include_str!("view.js"));
    let page = folder.path("page.html");
    fs::write(&page, folder.ok("view <img> --delay 0:5 --out -").replace("</body>", &script)).unwrap();

    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --window-size=1200,800 --dump-dom";
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    // Chromium does not start as root with its sandbox on.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let mut command = Command::new(browser);
    let output = command.args(flags.split(' ')).args(is_root.then_some("--no-sandbox")).arg(profile).arg(page).output();
    let dom = String::from_utf8(output.unwrap().stdout).unwrap();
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
    });
    assert_eq!(dom.split("SEEN").nth(1).and_then(|seen| serde_json::from_str(seen).ok()), Some(expected), "{dom}");
}

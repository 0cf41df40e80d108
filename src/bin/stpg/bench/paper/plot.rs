//! Success rates against time as SVG, with a panel for each map.

use std::io::{self, Write};
use std::time::Duration;

use super::{Results, Solved, times};

const PANEL_WIDTH: f64 = 340.0;
const PANEL_HEIGHT: f64 = 170.0;
/// The room to the left of and above each panel, for the axes and the titles.
const MARGIN: f64 = 60.0;
/// The time axis starts at this power of ten, in seconds.
const FIRST_DECADE: i32 = -4;
/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [&str; 5] = ["#e69f00", "#0072b2", "#009e73", "#cc79a7", "#d55e00"];

pub fn write(results: &Results, budget: Option<Duration>, out: &mut dyn Write) -> io::Result<()> {
    let all_times = results.maps.values().flat_map(|map| results.contenders().flat_map(|(i, _)| times(map, i)));
    let end = budget.or(all_times.max()).unwrap_or_default().max(Duration::from_millis(1));
    let (across, down) = (PANEL_WIDTH + MARGIN, PANEL_HEIGHT + MARGIN);
    let (width, height) = (2.0 * across + MARGIN / 2.0, results.maps.len().div_ceil(2) as f64 * down + MARGIN);
    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/><g font-family="sans-serif" font-size="12">"#)?;
    writeln!(out, r#"<text x="{MARGIN}" y="22" font-size="14">Situations proved optimal within a time</text>"#)?;
    for (i, ((_, name), colour)) in results.contenders().zip(COLOURS).enumerate() {
        let x = across + MARGIN + 70.0 * i as f64;
        writeln!(out, r#"<path d="M{x} 18h14" stroke="{colour}" stroke-width="3"/>"#)?;
        writeln!(out, r#"<text x="{}" y="22">{name}</text>"#, x + 18.0)?;
    }
    for (i, (map, situations)) in results.maps.iter().enumerate() {
        let (x, y) = (MARGIN + across * (i % 2) as f64, MARGIN + down * (i / 2) as f64);
        let title = map.replace('&', "&amp;").replace('<', "&lt;");
        writeln!(out, r#"<g transform="translate({x} {y})"><text y="-8" font-weight="bold">{title}</text>"#)?;
        write_panel(results, situations, end, out)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</g></svg>")
}

fn write_panel(results: &Results, situations: &[Solved], end: Duration, out: &mut dyn Write) -> io::Result<()> {
    let decades = |seconds: f64| (seconds.log10() - f64::from(FIRST_DECADE)).max(0.0);
    let x_of = |seconds: f64| PANEL_WIDTH * decades(seconds) / decades(end.as_secs_f64());
    let y_of = |share: f64| PANEL_HEIGHT * (1.0 - share);
    for percent in (0..=100).step_by(25) {
        let y = y_of(f64::from(percent) / 100.0);
        writeln!(out, r##"<path d="M0 {y}h{PANEL_WIDTH}" stroke="#ddd"/>"##)?;
        writeln!(out, r#"<text x="-6" y="{}" text-anchor="end">{percent}%</text>"#, y + 4.0)?;
    }
    for seconds in (FIRST_DECADE..).map(|decade| 10_f64.powi(decade)).take_while(|&s| s <= end.as_secs_f64()) {
        let (x, label) =
            (x_of(seconds), if seconds < 1.0 { format!("{} ms", seconds * 1e3) } else { format!("{seconds} s") });
        writeln!(out, r##"<path d="M{x:.1} 0v{PANEL_HEIGHT}" stroke="#ddd"/>"##)?;
        writeln!(out, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, PANEL_HEIGHT + 16.0)?;
    }
    for ((setting, _), colour) in results.contenders().zip(COLOURS) {
        let mut times: Vec<Duration> = times(situations, setting).collect();
        times.sort_unstable();
        write!(out, r#"<path fill="none" stroke="{colour}" stroke-width="2" d="M0 {PANEL_HEIGHT}"#)?;
        for (time, solved) in times.iter().zip(1..) {
            write!(out, "H{:.1}V{:.1}", x_of(time.as_secs_f64()), y_of(f64::from(solved) / situations.len() as f64))?;
        }
        writeln!(out, r#"H{PANEL_WIDTH}"/>"#)?;
    }
    Ok(())
}

//! The readers and writers, and the planner that makes plans for them.

mod league;
mod limits;
mod maps;
mod options;
mod planner;
mod readers;
mod refusals;
mod situations;
mod tracker;
mod writers;

use std::io::Write;

use stpg::format::{Format, Plan, ReadOptions};

/// One plan in every format: agent 0 crosses (1,1) downwards, and then agent 1 crosses it to the right.
const CROSSING: [(Format, &str); 9] = [
    (Format::Paths, "Agent 0: (0,1)->(1,1)->(2,1)->\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)->\n"),
    (Format::Smart, "Agent 0:(1,0,0)->(1,1,1)->(1,2,2)->\nAgent 1:(0,1,0)->(0,1,2)->(1,1,3)->(2,1,4)->\n"),
    (Format::Lacam, "0:(1,0),(0,1),\n1:(1,1),(0,1),\n2:(1,2),(0,1),\n3:(1,2),(1,1),\n4:(1,2),(2,1),\n"),
    (
        Format::Yaml,
        "schedule:\n  agent1:\n  - t: 0\n    x: 0\n    y: 1\n  - {x: 1, y: 1, t: 3}\n  - {y: 1, x: 2, t: 4}\n  \
         agent0: [{x: 1, y: 0, t: 0}, {x: 1, y: 1, t: 1}, {x: 1, y: 2, t: 2, yaw: [0]}]\nstatistics:\n  cost: 6\n",
    ),
    (
        Format::Lorr,
        r#"{"actionModel": "MAPF", "start": [[0, 1, "N/A"], [1, 0, "N/A"]], "actualPaths": ["D,D,W,W", "W,T,R,R"]}"#,
    ),
    (
        Format::Lorr,
        r#"{"actionModel": "MAPF_T", "start": [[0, 1, "S"], [1, 0, "N"]], "actualPaths": ["F,F,C,W", "R,T,F,F"]}"#,
    ),
    (
        Format::Lorr,
        r#"{"actionModel": "MAPF_T", "agentMaxCounter": 1, "start": [[0, 1, "S"], [1, 0, "N"]], "actualPaths":
            ["[(0,0,1,1,0):(F 2)][(2,0,1,1,0):(W 2)]", "[(0,1,0,3,0):(R 1,W 1)][(2,1,0,3,0):(F 2)]"]}"#,
    ),
    (
        Format::Lacam,
        "agents=2\nsolved=1\nmakespan=4\nstarts=(1,0),(0,1),\ntask=\n0:1->7,appear=0,finished=2\nsolution=\n\
         0:(1,0)->(1,2):0,(0,1)->(2,1):-1,\n1:(1,1)->(1,2):0,(0,1)->(2,1):-1,\n2:(1,2)->(1,2):-1,(0,1)->(2,1):-1,\n\
         3:(1,2)->(1,2):-1,(1,1)->(2,1):-1,\n4:(1,2)->(1,2):-1,(2,1)->(0,0):12,\n",
    ),
    (
        Format::Yaml,
        "agent0:\n- t: 0.0\n  x: 1\n  y: 0\n- {x: 1.0, y: 0.2, t: 0.2}\n- {x: 1, y: 1, t: 1}\n- {x: 1, y: 2, t: 2}\n\
         agent1: [{x: 0, y: 1, t: 0}, {x: 1, y: 1, t: 3}, {x: 2, y: 1, t: 4}]\n",
    ),
];
const CROSSING_STEPS: &str = "(0,1)@0 (1,1)@1 (2,1)@2; (1,0)@0 (1,1)@3 (1,2)@4";

fn parse(text: impl AsRef<[u8]>) -> Plan {
    let text = text.as_ref();
    Plan::parse(text, &ReadOptions::default()).unwrap_or_else(|e| panic!("{e} in {}", String::from_utf8_lossy(text)))
}

fn refusal(text: impl AsRef<[u8]>) -> String {
    Plan::parse(text.as_ref(), &ReadOptions::default()).map(|plan| steps(&plan)).unwrap_err().to_string()
}

/// Every step as `location@time`.
fn steps(plan: &Plan) -> String {
    let step = |step: &stpg::format::Step| {
        format!("{}@{}", plan.naming().name(step.location), step.time as f64 / plan.time_scale() as f64)
    };
    plan.paths().map(|path| path.iter().map(step).collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join("; ")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The text as editors, shells and people save it.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let edited = [
        marked.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', "  \n\n"),
        text.trim_end().into(),
        text.to_uppercase(),
        text.to_lowercase(),
        format!("\n[12:00:01] INFO Planning successful: 2 agents (cost 6)\n{text}"),
    ];
    let encoded = [
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(text, u16::to_le_bytes),
        utf_16(text, u16::to_be_bytes),
        gzip(text.as_bytes()),
        gzip(&utf_16(&marked, u16::to_le_bytes)),
        [b"Entrep\xf4t, essai 3\n", text.as_bytes()].concat(),
    ];
    edited.into_iter().map(String::into_bytes).chain(encoded).collect()
}

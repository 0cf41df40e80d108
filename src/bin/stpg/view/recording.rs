//! The page of a warehouse's recording, which needs no solve.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use stpg::sim::warehouse::recording::{FORMAT, Recording, Run, VERSION};

use super::page;
use super::places::Places;

#[derive(Deserialize)]
struct Header {
    format: String,
    #[serde(default)]
    version: Value,
}

#[derive(Serialize)]
struct Data<'a> {
    title: &'a str,
    duration: i64,
    map: &'a [String],
    /// The tracks name their cells themselves, and the robots are points, so these two say nothing more.
    places: Places,
    robots: Vec<Map<String, Value>>,
    before: &'a Run,
    after: &'a Run,
}

/// The recording in this file. There is none if it is something else, or a pipe, which could not be read again.
pub fn read(file: &Path) -> anyhow::Result<Option<Recording>> {
    let opened = file.is_file().then(|| File::open(file).ok()).flatten();
    let header = opened.and_then(|opened| serde_json::from_reader::<_, Header>(BufReader::new(opened)).ok());
    let Some(Header { version, .. }) = header.filter(|header| header.format == FORMAT) else { return Ok(None) };
    let parse = || {
        ensure!(version == VERSION, "it has version {version}, and this stpg reads version {VERSION}");
        let recording: Recording = serde_json::from_slice(&std::fs::read(file)?)?;
        recording.check().map_err(|rule| anyhow!(rule))?;
        Ok(Some(recording))
    };
    parse().with_context(|| format!("cannot play the recording {}", file.display()))
}

pub fn write_page(recording: &Recording, title: &str, file: &Path) -> anyhow::Result<()> {
    let Recording { duration, floor, before, after, .. } = recording;
    let (places, robots) = (Places::default(), vec![Map::new(); after.robots.len()]);
    let data = Data { title, duration: *duration, map: floor, places, robots, before, after };
    page::assemble(&data, include_str!("recording.js"), file)
}

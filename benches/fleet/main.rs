//! The cost of live control: `cargo bench --bench fleet`, or with `-- tick` or `-- soak` for one part.
//! It fails if a tick of 1,000 agents takes 1 ms, or if memory grows during the soak.

mod soak;
mod tick;

use std::error::Error;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<ExitCode> {
    let named: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    // The soak goes first, so that the memory it reads is its own.
    let parts = [("soak", soak::run as fn() -> Result<bool>), ("tick", tick::run)];
    if let Some(unknown) = named.iter().find(|&name| parts.iter().all(|(known, _)| known != name)) {
        return Err(format!("there is no part {unknown}: the parts are soak and tick").into());
    }
    let mut met = true;
    for (_, run) in parts.iter().filter(|(name, _)| named.is_empty() || named.iter().any(|wanted| wanted == name)) {
        met &= run()?;
    }
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

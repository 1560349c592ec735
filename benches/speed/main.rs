//! The figures of docs/performance.md: `cargo bench`, or `cargo bench -- growth` for one part.
//!
//! polc is always timed as a whole process, and each figure is a ratio within one run.

#![allow(clippy::unwrap_used, clippy::panic)]

mod adaptive;
mod audit;
mod editor;
mod growth;
mod morris;
mod networks;
mod people;
mod programs;
mod replay;
mod staffing;

#[path = "../../tests/cli/client.rs"]
#[allow(dead_code)]
mod client;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

const POLC: &str = env!("CARGO_BIN_EXE_polc");

struct Measured {
    milliseconds: f64,
    megabytes: f64,
    status: i32,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64() * 1000.0, result)
}

/// The median time of some runs of polc, with its output discarded, and the peak memory of the last.
fn measure(arguments: &[&str], input: Option<&Path>, runs: usize) -> Measured {
    let once = |_| {
        let input = input.map_or(Stdio::null(), |path| std::fs::File::open(path).unwrap().into());
        milliseconds(|| {
            Command::new(POLC)
                .args(arguments)
                .stdin(input)
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap()
                .wait4()
                .unwrap()
        })
    };
    let all: Vec<_> = (0..runs).map(once).collect();
    let (_, last) = &all[runs - 1];
    Measured {
        megabytes: last.rusage.maxrss as f64 / 1e6,
        status: last.status.code().unwrap(),
        milliseconds: median(all.iter().map(|(time, _)| *time).collect()),
    }
}

/// Writes an input where it can be looked at afterwards, and gives its path.
fn save(name: &str, text: &str) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path.to_string_lossy().into_owned()
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 8] = [
        ("networks", networks::run),
        ("growth", growth::run),
        ("adaptive", adaptive::run),
        ("editor", editor::run),
        ("staffing", staffing::run),
        ("people", people::run),
        ("replay", replay::run),
        ("audit", audit::run),
    ];
    for (name, run) in parts
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}");
        run();
    }
}

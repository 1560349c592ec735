//! Auditing BPI Challenge 2012, beside only loading it with r4pm.

use crate::{POLC, heading, measure, median, save};
use std::io::Read;
use std::process::{Command, Stdio};
use wait4::Wait4;

const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/r4pm_load.py");
const POLICY: &str = "apply separate(\"W_Completeren aanvraag\", \"W_Valideren aanvraag\")\n";

/// Milliseconds without Python's start, and megabytes.
fn load_with_peer(way: &str, log: &str) -> Option<(f64, f64)> {
    let mut command = Command::new("python3");
    command.args([PEER, way, log]).stdout(Stdio::piped()).stderr(Stdio::null());
    let (mut child, mut text) = (command.spawn().ok()?, String::new());
    child.stdout.take()?.read_to_string(&mut text).ok()?;
    let megabytes = child.wait4().ok()?.rusage.maxrss as f64 / 1e6;
    Some((text.lines().last()?.parse().ok()?, megabytes))
}

pub fn run() {
    let Ok(log) = std::env::var("POLC_XES") else {
        return println!("skipped: POLC_XES does not name bpic2012.xes.gz");
    };
    let imported = Command::new(POLC).args(["import", &log]).output().unwrap();
    assert!(imported.status.success(), "{}", String::from_utf8_lossy(&imported.stderr));
    let program = save("audit.pol", &(String::from_utf8(imported.stdout).unwrap() + POLICY));
    let import = measure(&["import", &log], None, 9);
    let blocked = measure(&["replay", &program, &log, "--only", "blocked"], None, 9);
    let all = measure(&["replay", &program, &log, "--completions"], None, 3);
    assert_eq!((import.status, blocked.status, all.status), (0, 1, 1));
    let audit = import.milliseconds + blocked.milliseconds;

    heading(&["bpic2012.xes.gz", "time (ms)", "the audit's share of that", "memory (MB)"]);
    let row = |name: &str, time: f64, share: &str, memory: f64| {
        println!("| {name} | {time:.0} | {share} | {memory:.0} |");
    };
    row("`import`", import.milliseconds, "", import.megabytes);
    row("`replay --only blocked`", blocked.milliseconds, "", blocked.megabytes);
    row("the audit: both of these", audit, "", import.megabytes.max(blocked.megabytes));
    row("`replay --completions`, for every kind", all.milliseconds, "", all.megabytes);
    for (way, name) in [("frame", "r4pm, into a data frame"), ("item", "r4pm, into its own store")]
    {
        let Some(runs) = (0..5).map(|_| load_with_peer(way, &log)).collect::<Option<Vec<_>>>()
        else {
            println!("skipped: {name}, as python3 lacks r4pm or polars");
            continue;
        };
        let time = median(runs.iter().map(|run| run.0).collect());
        row(name, time, &format!("{:.2}", audit / time), runs[0].1);
    }
}

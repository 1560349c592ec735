//! `polc check` on STNU files, beside a peer.
//!
//! POLC_NETWORKS names a folder whose `lanes` folder holds the files. POLC_PEER names a command
//! that is given a file and prints `yes` or `no` and the milliseconds that it took.

use crate::{POLC, heading, measure, milliseconds, morris};
use std::path::PathBuf;
use std::process::Command;

fn output(command: &mut Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

fn baseline(peer: Option<&str>, file: &str) -> (f64, bool) {
    let Some(peer) = peer else {
        let network = morris::Network::read(&output(
            Command::new(POLC).args(["network", file, "--to", "json"]),
        ));
        return milliseconds(|| network.check());
    };
    let mut words = peer.split_whitespace();
    let answer = output(Command::new(words.next().unwrap()).args(words).arg(file));
    let (verdict, time) = answer.trim().split_once(' ').unwrap();
    (time.parse().unwrap(), verdict == "yes")
}

pub fn run() {
    let folder =
        PathBuf::from(std::env::var("POLC_NETWORKS").unwrap_or("../shared/networks".to_owned()))
            .join("lanes");
    let Ok(entries) = std::fs::read_dir(&folder) else {
        return println!("skipped: set POLC_NETWORKS");
    };
    let mut files: Vec<PathBuf> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "stnu"))
        .collect();
    files.sort_by_key(|path| (path.metadata().unwrap().len() / 100_000, path.clone()));
    let peer = std::env::var("POLC_PEER").ok();
    heading(&[
        "network",
        "polc (ms)",
        if peer.is_some() { "peer (ms)" } else { "Morris 2014, check alone (ms)" },
        "ratio",
    ]);
    let mut largest = Vec::new();
    for file in &files {
        let (path, name) = (file.to_str().unwrap(), file.file_stem().unwrap().to_string_lossy());
        let (own, (other, controllable)) =
            (measure(&["check", path], None, 15), baseline(peer.as_deref(), path));
        assert_eq!(own.status == 0, controllable, "{name}");
        println!(
            "| {name} | {:.1} | {other:.0} | {:.0} |",
            own.milliseconds,
            other / own.milliseconds
        );
        if name.contains("2500") {
            largest.push((other / own.milliseconds).ln());
        }
    }
    println!(
        "\ngeometric mean on 2,500 nodes: {:.0}",
        (largest.iter().sum::<f64>() / largest.len() as f64).exp()
    );
}

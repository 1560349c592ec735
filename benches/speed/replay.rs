//! Replaying a million events and ten million, beside only reading the same CSV and its dates.

use crate::{POLC, heading, measure, median, milliseconds, save};
use jiff::civil::DateTime;
use std::io::{BufWriter, Write};
use std::path::Path;

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/round_trip.pol");

/// Simulated runs, each moved to one of a thousand days. They follow one another in the file, so
/// the log is not in order of time.
fn write_log(path: &str, cases: usize) {
    let runs = std::process::Command::new(POLC)
        .args(["simulate", PROGRAM, "--runs", "999", "--format", "csv"])
        .output()
        .unwrap()
        .stdout;
    let rows: Vec<csv::StringRecord> =
        csv::Reader::from_reader(&runs[..]).records().map(Result::unwrap).collect();
    let mut out = BufWriter::new(std::fs::File::create(path).unwrap());
    writeln!(out, "case,time,user,task,event").unwrap();
    for (case, run) in rows.chunks(8).cycle().take(cases).enumerate() {
        for row in run {
            let time = row[1].parse::<DateTime>().unwrap()
                + jiff::SignedDuration::from_hours(24 * (case as i64 % 1000));
            writeln!(
                out,
                "c{case},{},{},{},{}",
                time.strftime("%Y-%m-%d %H:%M"),
                &row[2],
                &row[3],
                &row[4]
            )
            .unwrap();
        }
    }
}

fn only_read(path: &str) -> i64 {
    let (mut reader, mut row, mut sum) =
        (csv::Reader::from_path(path).unwrap(), csv::StringRecord::new(), 0);
    while reader.read_record(&mut row).unwrap() {
        sum += jiff::tz::TimeZone::UTC.to_timestamp(row[1].parse().unwrap()).unwrap().as_second();
    }
    sum
}

pub fn run() {
    let [short, long] = [("short.csv", 12_500), ("long.csv", 125_000)].map(|(name, cases)| {
        let path = save(name, "");
        write_log(&path, cases);
        path
    });
    let reading =
        median((0..5).map(|_| milliseconds(|| std::hint::black_box(only_read(&long))).0).collect());
    heading(&["1,000,000 events", "time (ms)", "ratio", "memory (MB)", "memory for 100,000 (MB)"]);
    println!("| reading alone | {reading:.0} | 1 | | |");
    for (name, format, live) in [
        ("`replay`", "human", false),
        ("`replay --format csv`", "csv", false),
        ("`replay --format json`", "json", false),
        ("`replay - --format json`", "json", true),
    ] {
        let [small, large] = [&short, &long].map(|log| {
            measure(
                &["replay", PROGRAM, if live { "-" } else { log }, "--format", format],
                live.then_some(Path::new(log)),
                5,
            )
        });
        assert_eq!(large.status, 0);
        println!(
            "| {name} | {:.0} | {:.1} | {:.0} | {:.0} |",
            large.milliseconds,
            large.milliseconds / reading,
            large.megabytes,
            small.megabytes
        );
    }
    let longest = save("longest.csv", "");
    write_log(&longest, 1_250_000);
    let [one, ten] = [&long, &longest].map(|log| measure(&["replay", PROGRAM, log], None, 5));
    std::fs::remove_file(longest).unwrap();
    assert_eq!(ten.status, 0);
    heading(&["10,000,000 events", "time (ms)", "ratio to 1,000,000", "memory (MB)"]);
    let ratio = ten.milliseconds / one.milliseconds;
    println!("| `replay` | {:.0} | {ratio:.1} | {:.0} |", ten.milliseconds, ten.megabytes);
}

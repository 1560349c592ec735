//! Network files: other people's, with known verdicts, and those that polc writes.

use crate::{Folder, example, outside};

#[test]
fn every_known_verdict_holds() {
    let Some(data) =
        std::env::var_os("POLC_NETWORKS").map(Into::into).or_else(|| outside("networks"))
    else {
        return;
    };
    let table = std::fs::read_to_string(data.join("verdicts.tsv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let output = Folder::new()
        .command("check --format json")
        .args(rows.iter().map(|row| data.join(row[0])))
        .output()
        .unwrap();
    let verdicts: Vec<serde_json::Value> = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    assert_eq!(verdicts.len(), rows.len());
    let mut refused = 0;
    for (row, verdict) in rows.iter().zip(verdicts) {
        match verdict["controllable"].as_bool() {
            Some(controllable) => assert_eq!(controllable, row[1] == "yes", "{}", row[0]),
            None => assert!(
                verdict["diagnostics"][0]["message"]
                    .as_str()
                    .unwrap()
                    .contains("negative lower bound"),
                "{verdict}"
            ),
        }
        refused += usize::from(verdict["controllable"].is_null());
    }
    assert!(refused <= 4, "{refused}");
}

#[test]
fn a_programs_network_has_the_programs_verdict_in_every_format() {
    for (shift, status) in [("08:00-19:00", 0), ("08:00-18:00", 1)] {
        let folder = Folder::with("p.pol", example("round_trip.pol").replace("08:00-20:00", shift));
        for format in ["graphml", "plain", "json"] {
            // The name gives nothing away: formats are told apart by content.
            assert_eq!(
                folder.run(&format!("network p.pol --to {format} -o network.pol")).status,
                0
            );
            assert_eq!(folder.run("check network.pol").status, status, "{format}");
            assert_eq!(folder.run("network network.pol --to graphml -o again").status, 0);
            assert_eq!(folder.run("check again").status, status, "{format}");
        }
    }
}

#[test]
fn names_stay_text_in_dot() {
    let dot = Folder::with("p.pol", r#"workflow W { task "a\"]; b -> c [\\N &lt;" 1 by system }"#)
        .run("network p.pol --to dot")
        .out;
    assert!(dot.contains(r#"label = "start(a\"]; b -> c [\\N &amp;lt;)""#), "{dot}");
}

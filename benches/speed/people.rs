//! How time and memory grow with a staff list in which everybody has hours of their own.

use crate::{heading, measure, save};
use jiff::ToSpan;

#[derive(Clone, Copy)]
enum Hours {
    /// A `reb` line with two weeks or so of leave for each.
    Leave,
    /// A membership of some months for each.
    Dated,
}

/// A year of office hours for one clerk in each row, and for two managers.
fn people(users: usize, hours: Hours) -> String {
    let (mut rng, new_year) = (fastrand::Rng::with_seed(1), jiff::civil::date(2026, 1, 1));
    let (mut list, mut lines) = ("user,role,from,until\n".to_owned(), String::new());
    for user in 0..users {
        match hours {
            Hours::Leave => {
                let first = new_year + rng.i64(0..365).days();
                list += &format!("u{user},Clerk,,\n");
                lines += &format!(
                    "  disable u{user} during {first}..{}\n",
                    first + rng.i64(0..28).days()
                );
            }
            Hours::Dated => {
                let first = new_year + rng.i64(-200..365).days();
                list += &format!("u{user},Clerk,{first},{}\n", first + rng.i64(60..400).days());
            }
        }
    }
    let name = format!("people{users}_{}.csv", hours as u8);
    save(&name, &list);
    format!(
        "import std.duties
window [2026-01-01, 2026-12-31]
roles {{ Manager: Mo, Max load \"{name}\" }}
reb {{
  enable Clerk during Mon-Fri 09:00-17:00
  enable Manager during Mon-Fri 09:00-17:00
{lines}}}
"
    )
}

/// `bind` keeps the clerks in the search, where `separate` alone would let them be set aside.
fn workflow(first: &str, pausing: &str) -> String {
    format!(
        "workflow Claim {{
  {first}
  task Enter [1h, 2h] by Clerk
  task Check [1h, 3h] {pausing} by Clerk
  task Approve [10min, 1h] by Manager
  task Pay [10min, 30min] by Clerk
  require start(Enter) to end(Pay) in [0, 7d]
}}
apply separate(Enter, Check)
apply bind(Enter, Pay)
"
    )
}

pub fn run() {
    heading(&["case", "1,000 people (ms)", "10,000 (ms)", "ratio", "their memory (MB)", "ratio"]);
    let arrival = "await Arrival [0, 330d]";
    for (kind, first, pausing) in
        [("fixed", "", ""), ("adaptive", arrival, ""), ("pausing", arrival, "pausing")]
    {
        for (what, hours) in [("leave", Hours::Leave), ("dated memberships", Hours::Dated)] {
            for command in ["check", "staff"] {
                let [small, large] = [1000, 10_000].map(|users| {
                    let name = format!("people{users}_{}_{kind}.pol", hours as u8);
                    let path = save(&name, &(people(users, hours) + &workflow(first, pausing)));
                    let measured = measure(&[command, &path], None, 5);
                    assert_eq!(measured.status, 0, "{path}");
                    measured
                });
                println!(
                    "| `{command}`, {kind}, {what} | {:.0} | {:.0} | {:.1} | {:.0} | {:.1} |",
                    small.milliseconds,
                    large.milliseconds,
                    large.milliseconds / small.milliseconds,
                    large.megabytes,
                    large.megabytes / small.megabytes
                );
            }
        }
    }
}

//! Random adaptive programs for the tests here, with and without policies.

use super::twin::Prohibition;
use crate::testing::process::{INF, Process};
use crate::testing::runs::Run;
use crate::testing::{compiled, pick, seeds};
use fastrand::Rng;

/// Random programs without errors, each with its runs.
pub fn processes(count: u64, size: usize) -> impl Iterator<Item = (u64, Process, Vec<Run>)> {
    seeds(count).filter_map(move |(seed, mut rng)| {
        let size = rng.usize(2..=size);
        let process = Process::random(&mut rng, size);
        let runs = process.runs(24)?;
        let is_small = runs.iter().all(|run| run.moments.len() <= 22);
        (is_small && !compiled(&process.text()).has_errors()).then_some((seed, process, runs))
    })
}

/// The program on both sides of the value at which its verdict turns: the upper limit of its first
/// `require` if that decides, and otherwise the window. If nothing does, the program as it is.
pub fn at_the_turn(process: &Process, wins: impl Fn(&Process) -> bool) -> Vec<Process> {
    let with_limit = |high: i64| {
        let mut changed = process.clone();
        changed.requires[0].2.1 = high;
        changed
    };
    let with_window = |horizon: i64| Process { horizon, ..process.clone() };
    let turn = |change: &dyn Fn(i64) -> Process, (mut fails, mut works): (i64, i64)| {
        if wins(&change(fails)) || !wins(&change(works)) {
            return None;
        }
        while works - fails > 1 {
            let middle = (fails + works).div_euclid(2);
            if wins(&change(middle)) {
                works = middle;
            } else {
                fails = middle;
            }
        }
        Some(vec![change(fails), change(works)])
    };
    let low = process.requires.first().map(|&(.., (low, _))| if low == -INF { -30 } else { low });
    let by_limit = low.and_then(|low| turn(&with_limit, (low, 32)));
    by_limit
        .or_else(|| turn(&with_window, (1, process.horizon + 4)))
        .unwrap_or(vec![process.clone()])
}

/// Safe policies with every form of clause, as text and for the twin. The window shrinks, since
/// the twin has every user to try too.
pub fn policies(process: &mut Process, rng: &mut Rng) -> Option<(String, Vec<Prohibition>)> {
    process.horizon = process.horizon.min(18);
    let base = process.text();
    let is_manual = |task: &usize| {
        base.lines()
            .any(|line| line.starts_with(&format!("task T{task} ")) && !line.ends_with("system"))
    };
    let tasks: Vec<usize> = (0..process.tasks).filter(is_manual).collect();
    let names: Vec<&str> = base.split_whitespace().filter(|word| is_a_name(word)).collect();
    let (mut text, mut prohibitions) = (String::new(), Vec::new());
    if rng.bool() {
        text += "apply starter_ends()\n";
    }
    for index in 0..rng.usize(1..4) {
        let (first, second) = (rng.choice(&tasks)?, rng.choice(&tasks)?);
        let (has, sides) = [
            ("hasStarted", &["start"][..]),
            ("hasEnded", &["end"]),
            ("hasExecuted", &["start", "end"]),
        ][rng.usize(..3)];
        let (who, binds) = [
            ("v = u", (true, false)),
            ("v = u", (true, false)),
            ("v != u", (false, true)),
            ("v = v", (true, true)),
        ][rng.usize(..4)];
        let (verb, side) =
            [("cannotStart", "start"), ("cannotStart", "start"), ("cannotEnd", "end")]
                [rng.usize(..3)];
        let point = match rng.u8(..6) {
            0 => "origin".to_owned(),
            1 | 2 => format!("end(T{first})"),
            _ => format!("{}({})", pick(rng, &["start", "end"]), rng.choice(&names)?),
        };
        let words = pick(
            rng,
            &["", "", "before", "before", "strictly before", "after", "from", "at", "except at"],
        );
        let clause = (!words.is_empty()).then(|| (words, rng.i64(-1..5).max(0), point));
        let written = clause.as_ref().map_or(String::new(), |(words, seconds, point)| {
            format!(" {words} {seconds} after {point}")
        });
        text += &format!(
            "policy Q{index} {{ for all v if {has}(u, T{first}) and {who} then {verb}(v, T{second}){written} }}\n"
        );
        let triggers = sides.iter().map(|side| format!("{side}(T{first})")).collect();
        prohibitions.push(Prohibition {
            triggers,
            binds,
            target: format!("{side}(T{second})"),
            clause,
        });
    }
    (compiled(&(base + &text)).rules.safe == Some(true)).then_some((text, prohibitions))
}

/// Whether a word is the name of a task, an event or a block.
fn is_a_name(word: &str) -> bool {
    word.strip_prefix(['T', 'E', 'B']).is_some_and(|number| number.parse::<u32>().is_ok())
}

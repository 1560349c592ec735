//! `polc staff`.

use super::summary;
use crate::analysis::{self, Analysis};
use crate::budget::{Budget, InternalFault, if_decided};
use crate::cli::disk::Disk;
use crate::cli::input;
use crate::cli::options::{Common, Format, alarm};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::{Terminal, with_progress};
use crate::diagnostic::{Code, Severity, json};
use crate::program::{Definition, Namespace, People, Program, Task, TaskId, UserId};
use crate::source::text::{closest, count, list, normalize, quote};
use crate::staffing::breaking_set;
use crate::staffing::json::{Report, Resilience};
use std::io;
use std::path::PathBuf;
use std::time::Duration;

/// Staffing is NP-hard, so it always has a timeout.
const TIMEOUT: Duration = Duration::from_secs(60);
/// The steps for saying why there is no plan.
const EXPLAINING: u64 = 60_000_000;

#[derive(clap::Args)]
pub struct Options {
    /// The program
    file: PathBuf,
    /// Plan without this user; may be repeated
    #[arg(long, value_name = "USER")]
    absent: Vec<String>,
    /// Also say whether a plan remains whichever K more users are absent
    #[arg(long, value_name = "K")]
    resilience: Option<usize>,
    #[arg(long, default_value = "human")]
    format: Format,
    #[command(flatten)]
    common: Common,
}

/// A breaking set, or that there is none; nothing if that was not decided.
type Breaking = Option<Option<Vec<UserId>>>;

fn user(program: &Program, name: &str) -> Result<UserId, Unusable> {
    if let Some(Definition::User(user)) =
        program.symbols.definition(Namespace::User, &normalize(name))
    {
        return Ok(user);
    }
    let hint = closest(name, program.symbols.names(Namespace::User))
        .map_or_else(String::new, |meant| format!("; did you mean {}?", quote(meant)));
    Err(Unusable(format!("the program has no user named {}{hint}", quote(name))))
}

/// A workflow that is not controllable has no plan either.
fn staffable(analysis: &Analysis) -> Option<bool> {
    if analysis.timing.controllable() == Some(false) {
        return Some(false);
    }
    analysis.staffing.staffable()
}

fn breaking(
    analysis: &Analysis,
    present: &People,
    most: Option<usize>,
    budget: &Budget,
) -> Result<Breaking, InternalFault> {
    let Some(most) = most else { return Ok(None) };
    if staffable(analysis) == Some(false) {
        return Ok(Some(Some(Vec::new())));
    }
    let (Some((plan, _)), Some(problem)) = (analysis.staffing.plan(), analysis.problem(present))
    else {
        return Ok(None);
    };
    if_decided(breaking_set(&problem, plan, most, budget))
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let budget = Budget::until(alarm(options.common.timeout.or(Some(TIMEOUT))));
    let compiled = input::workflow(&options.file, options.common.window, &budget)?;
    let mut absent = Vec::new();
    if !compiled.has_errors() {
        for name in &options.absent {
            absent.push(user(&compiled.program, name)?);
        }
    }
    let present = compiled.program.people.without(&absent);

    let (mut analysis, breaking) = with_progress("staffing", 1, |_| {
        let timing = analysis::control(&compiled, &budget);
        let timing = analysis::repair(&compiled, timing, &Disk, &budget);
        let staffing = analysis::staff(&compiled, &timing, &present, &budget, EXPLAINING);
        let analysis = Analysis::new(compiled, timing, staffing);
        let breaking = breaking(&analysis, &present, options.resilience, &budget);
        (analysis, breaking)
    });
    let breaking = match breaking {
        Ok(breaking) => breaking,
        Err(fault) => {
            analysis.diagnostics.push(analysis.internal(fault));
            None
        }
    };
    analysis
        .diagnostics
        .iter_mut()
        .filter(|warning| warning.code == Code::Unstaffable)
        .for_each(|warning| warning.severity = Severity::Error);

    let undecided =
        staffable(&analysis).is_none() || (options.resilience.is_some() && breaking.is_none());
    let status = Status::of(analysis.has_errors() || matches!(breaking, Some(Some(_))), undecided);
    match options.format {
        Format::Human => {
            print(&analysis, &present, options.resilience.map(|most| (most, breaking)), terminal)?
        }
        Format::Json => {
            let names = |users: &Vec<UserId>| {
                users.iter().map(|&user| present.users[user.index()].as_str()).collect()
            };
            let plan = analysis.staffing.plan().zip(analysis.program.workflow.as_ref());
            terminal.json_line(&Report {
                staffable: staffable(&analysis),
                diagnostics: json::convert(&analysis.diagnostics, &analysis.program.sources),
                plan: plan.map_or(Vec::new(), |((plan, windows), workflow)| {
                    plan.assignments(&present, workflow, windows)
                }),
                resilience: options.resilience.map(|_| Resilience {
                    resilient: breaking.as_ref().map(Option::is_none),
                    breaking: breaking.as_ref().and_then(Option::as_ref).map(names),
                }),
            })?;
        }
    }
    Ok(status)
}

fn print(
    analysis: &Analysis,
    people: &People,
    resilience: Option<(usize, Breaking)>,
    terminal: &mut Terminal,
) -> io::Result<()> {
    terminal.diagnostics(&analysis.diagnostics, &analysis.program.sources);
    let Some(workflow) = &analysis.program.workflow else { return Ok(()) };
    let (name, clock) = (quote(&workflow.name), &analysis.program.clock);
    let Some((plan, windows)) = analysis.staffing.plan() else {
        return match staffable(analysis) {
            Some(_) => terminal.verdict(false, "failed", &format!("{name} is not staffable")),
            None if analysis.has_errors() => Ok(()),
            None if analysis.stopped => terminal.verdict(
                false,
                "undecided",
                &format!("the time ran out before {name} was staffed; allow more with `--timeout`"),
            ),
            None => terminal.verdict(false, "undecided", &format!("{name} is too large to staff")),
        };
    };
    terminal.verdict(true, "ok", &format!("{name} is staffable"))?;
    let slots = plan.schedule.slots.iter().filter(|slot| slot.role.is_some());
    let rows =
        plan.assignments(people, workflow, windows).into_iter().zip(slots).map(|(entry, slot)| {
            [
                entry.task.to_owned(),
                entry.user.to_owned(),
                entry.role.to_owned(),
                summary::shift(clock, slot),
                clock.range(entry.earliest_start, entry.latest_start),
            ]
        });
    terminal.table(["task", "person", "role", "shift", "safe start"], rows)?;
    for gap in plan.instructions(workflow) {
        terminal.line(&format!("  to stay within policy, {}", gap.sentence(workflow, clock)))?;
    }
    let overlaps = |(id, task): (TaskId, &'_ Task)| {
        let user = plan.users[id.index()].filter(|_| plan.gaps.is_empty())?;
        let other = workflow
            .concurrent_with(id)
            .iter()
            .take(64)
            .find(|&other| plan.users[other.index()] == Some(user))?;
        Some(format!(
            "{} may have {} and {} at once",
            quote(people.user_name(user)),
            quote(&task.name),
            quote(&workflow.task(other).name)
        ))
    };
    if let Some(overlap) = workflow.numbered().find_map(overlaps) {
        terminal.line(&format!("  {overlap}; `one_task_at_a_time()` would rule that out"))?;
    }
    match resilience {
        None => Ok(()),
        Some((most, Some(None))) => terminal.verdict(
            true,
            "ok",
            &format!("resilient: a plan remains without any {}", count(most, "user")),
        ),
        Some((_, Some(Some(users)))) => {
            let names = users.iter().map(|&user| quote(people.user_name(user))).collect::<Vec<_>>();
            let names = if names.len() > 8 { names.join(", ") } else { list(names, "and") };
            terminal.verdict(
                false,
                "failed",
                &format!(
                    "not resilient: no fixed plan remains without {names}; `--absent` shows why"
                ),
            )
        }
        Some((_, None)) if analysis.has_errors() => Ok(()),
        Some((_, None)) => terminal.verdict(
            false,
            "undecided",
            "resilience was not settled; allow more with `--timeout`",
        ),
    }
}

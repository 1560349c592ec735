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
use crate::program::{Definition, Namespace, People, Program, UserId, Workflow};
use crate::source::text::{closest, count, list, normalize, quote};
use crate::staffing::json::{Report, Resilience};
use crate::staffing::{Plan, breaking_set};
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

/// The answer to `--resilience`.
enum Absences {
    /// A plan remains whichever this many users are absent.
    Survived(usize),
    /// A smallest set of users whose absence leaves no plan.
    Breaking(Vec<UserId>),
    Undecided,
}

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

fn try_absences(
    analysis: &Analysis,
    present: &People,
    most: usize,
    budget: &Budget,
) -> Result<Absences, InternalFault> {
    if staffable(analysis) == Some(false) {
        return Ok(Absences::Breaking(Vec::new()));
    }
    let (Some((plan, _)), Some(problem)) = (analysis.staffing.plan(), analysis.problem(present))
    else {
        return Ok(Absences::Undecided);
    };
    Ok(match if_decided(breaking_set(&problem, plan, most, budget))? {
        Some(Some(users)) => Absences::Breaking(users),
        Some(None) => Absences::Survived(most),
        None => Absences::Undecided,
    })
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

    let (analysis, absences) = with_progress("staffing", 1, |_| {
        let timing = analysis::control(&compiled, &budget);
        let timing = analysis::repair(&compiled, timing, &Disk, &budget);
        let staffing = analysis::staff(&compiled, &timing, &present, &Disk, &budget, EXPLAINING);
        let mut analysis = Analysis::new(compiled, timing, staffing);
        // Here, unlike in `check`, a plan is what was asked for.
        for diagnostic in &mut analysis.diagnostics {
            if diagnostic.code == Code::Unstaffable {
                diagnostic.severity = Severity::Error;
            }
        }
        let Some(most) = options.resilience else { return (analysis, None) };
        match try_absences(&analysis, &present, most, &budget) {
            Ok(absences) => (analysis, Some(absences)),
            Err(fault) => {
                analysis.diagnostics.push(analysis.internal(fault));
                (analysis, Some(Absences::Undecided))
            }
        }
    });

    match options.format {
        Format::Human => print(&analysis, &present, absences.as_ref(), terminal)?,
        Format::Json => terminal.json_line(&report(&analysis, &present, absences.as_ref()))?,
    }
    let failed = analysis.has_errors() || matches!(absences, Some(Absences::Breaking(_)));
    let undecided = staffable(&analysis).is_none() || matches!(absences, Some(Absences::Undecided));
    Ok(Status::of(failed, undecided))
}

fn report<'a>(
    analysis: &'a Analysis,
    people: &'a People,
    absences: Option<&Absences>,
) -> Report<'a> {
    let plan = match (analysis.staffing.plan(), &analysis.program.workflow) {
        (Some((plan, windows)), Some(workflow)) => plan.assignments(people, workflow, windows),
        _ => Vec::new(),
    };
    let resilience = absences.map(|absences| match absences {
        Absences::Survived(_) => Resilience { resilient: Some(true), breaking: None },
        Absences::Breaking(users) => Resilience {
            resilient: Some(false),
            breaking: Some(users.iter().map(|&user| people.user_name(user)).collect()),
        },
        Absences::Undecided => Resilience { resilient: None, breaking: None },
    });
    let diagnostics = json::convert(&analysis.diagnostics, &analysis.program.sources);
    Report { staffable: staffable(analysis), diagnostics, plan, resilience }
}

fn print(
    analysis: &Analysis,
    people: &People,
    absences: Option<&Absences>,
    terminal: &mut Terminal,
) -> io::Result<()> {
    terminal.diagnostics(&analysis.diagnostics, &analysis.program.sources);
    let Some(workflow) = &analysis.program.workflow else { return Ok(()) };
    let (name, clock) = (quote(&workflow.name), &analysis.program.clock);
    let Some((plan, windows)) = analysis.staffing.plan() else {
        return print_no_plan(analysis, &name, terminal);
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
    if let Some(overlap) = overlap(plan, people, workflow) {
        terminal.line(&format!("  {overlap}; `one_task_at_a_time()` would rule that out"))?;
    }
    match absences {
        Some(Absences::Survived(most)) => {
            let message = format!("resilient: a plan remains without any {}", count(*most, "user"));
            terminal.verdict(true, "ok", &message)
        }
        Some(Absences::Breaking(users)) => {
            let names: Vec<_> = users.iter().map(|&user| quote(people.user_name(user))).collect();
            let names = if names.len() > 8 { names.join(", ") } else { list(names, "and") };
            let message = format!(
                "not resilient: no fixed plan remains without {names}; `--absent` shows why"
            );
            terminal.verdict(false, "failed", &message)
        }
        Some(Absences::Undecided) if !analysis.has_errors() => {
            let message = "resilience was not settled; allow more with `--timeout`";
            terminal.verdict(false, "undecided", message)
        }
        Some(Absences::Undecided) | None => Ok(()),
    }
}

fn print_no_plan(analysis: &Analysis, name: &str, terminal: &mut Terminal) -> io::Result<()> {
    if staffable(analysis).is_some() {
        return terminal.verdict(false, "failed", &format!("{name} is not staffable"));
    }
    if analysis.has_errors() {
        return Ok(());
    }
    let message = if analysis.stopped {
        format!("the time ran out before {name} was staffed; allow more with `--timeout`")
    } else {
        format!("{name} is too large to staff")
    };
    terminal.verdict(false, "undecided", &message)
}

/// Someone whom the plan gives two concurrent tasks, unless it has gaps, which may keep them apart.
fn overlap(plan: &Plan, people: &People, workflow: &Workflow) -> Option<String> {
    if !plan.gaps.is_empty() {
        return None;
    }
    for (id, task) in workflow.numbered() {
        let Some(user) = plan.users[id.index()] else { continue };
        for other in workflow.concurrent_with(id).iter().take(64) {
            if plan.users[other.index()] == Some(user) {
                let (user, other) =
                    (quote(people.user_name(user)), quote(&workflow.task(other).name));
                return Some(format!("{user} may have {} and {other} at once", quote(&task.name)));
            }
        }
    }
    None
}

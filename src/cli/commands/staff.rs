//! `polc staff`.

use super::{roster, summary};
use crate::adaptive::Arrivals;
use crate::adaptive::staffing::{self as game, Roster, StaffingGame};
use crate::analysis::json::SecondsJson;
use crate::analysis::staff_json::{Candidates, Report, Resilience};
use crate::analysis::{self, Analysis, Compiled};
use crate::budget::{Budget, InternalFault, if_decided};
use crate::calendar::Clock;
use crate::cli::disk::Disk;
use crate::cli::input;
use crate::cli::options::{Common, Format, alarm};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::{Terminal, with_progress};
use crate::diagnostic::{Code, Severity, json};
use crate::program::{Definition, Namespace, People, Program, UserId, Workflow};
use crate::source::text::{closest, count, list, normalize, quote};
use crate::staffing::{Plan, breaking_set};
use crate::stnu::Window;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

/// Staffing is NP-hard, so it always has a timeout.
const TIMEOUT: Duration = Duration::from_secs(60);
/// The steps for saying why there is no plan.
const EXPLAINING: u64 = 60_000_000;
/// The steps for saying who can do each task of an adaptive workflow.
const LISTING: u64 = 2_000_000_000;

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

/// All that the command finds out.
struct Answers {
    analysis: Analysis,
    /// With the policies in.
    arrivals: Option<Arrivals>,
    roster: Option<Roster>,
    absences: Option<Absences>,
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
    let (Some(true), Some(problem)) = (staffable(analysis), analysis.problem(present)) else {
        return Ok(Absences::Undecided);
    };
    let breaking = match analysis.staffing.plan() {
        Some((plan, _)) => breaking_set(&problem, plan, most, budget),
        None => game::breaking_set(&problem, most, budget),
    };
    Ok(match if_decided(breaking)? {
        Some(Some(users)) => Absences::Breaking(users),
        Some(None) => Absences::Survived(most),
        None => Absences::Undecided,
    })
}

/// Nothing unless the workflow is adaptive and staffable, and the steps are enough.
fn find_roster(
    analysis: &Analysis,
    present: &People,
    budget: &Budget,
) -> Result<Option<Roster>, InternalFault> {
    let is_wanted = analysis.timing.game().is_some() && staffable(analysis) == Some(true);
    let (true, Some(problem)) = (is_wanted, analysis.problem(present)) else { return Ok(None) };
    let budget = budget.with_steps(LISTING);
    if_decided(StaffingGame::new(problem, &budget).and_then(|game| game::roster(&game, &budget)))
}

fn answer(
    compiled: Compiled,
    present: &People,
    resilience: Option<usize>,
    budget: &Budget,
) -> Answers {
    let timing = analysis::control(&compiled, budget);
    let timing = analysis::repair(&compiled, timing, &Disk, budget);
    let staffing = analysis::staff(&compiled, &timing, present, &Disk, budget, EXPLAINING);
    let arrivals = match timing.controllable() {
        Some(false) => {
            if_decided(analysis::arrivals_with_policies(&compiled, &timing, present, budget))
        }
        _ => Ok(Some(staffing.arrivals().cloned())),
    };
    let mut analysis = Analysis::new(compiled, timing, staffing);
    // Here, unlike in `check`, a plan is what was asked for.
    for diagnostic in &mut analysis.diagnostics {
        if diagnostic.code == Code::Unstaffable {
            diagnostic.severity = Severity::Error;
        }
    }
    let absences = resilience.map(|most| try_absences(&analysis, present, most, budget));
    let roster = find_roster(&analysis, present, budget);
    let faults = [
        arrivals.as_ref().err(),
        roster.as_ref().err(),
        absences.iter().find_map(|absences| absences.as_ref().err()),
    ];
    for &fault in faults.into_iter().flatten() {
        analysis.diagnostics.push(analysis.internal(fault));
    }
    Answers {
        analysis,
        arrivals: arrivals.unwrap_or_default().flatten(),
        roster: roster.unwrap_or_default(),
        absences: absences.map(|absences| absences.unwrap_or(Absences::Undecided)),
    }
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

    let answers = with_progress("staffing", 1, budget.signal(), |_| {
        answer(compiled, &present, options.resilience, &budget)
    });
    match options.format {
        Format::Human => print(&answers, &present, terminal)?,
        Format::Json => terminal.json_line(&report(&answers, &present))?,
    }
    let Answers { analysis, absences, .. } = answers;
    let failed = analysis.has_errors() || matches!(absences, Some(Absences::Breaking(_)));
    let undecided = staffable(&analysis).is_none() || matches!(absences, Some(Absences::Undecided));
    Ok(Status::of(failed, undecided))
}

fn report<'a>(answers: &'a Answers, people: &'a People) -> Report<'a> {
    let Answers { analysis, arrivals, roster, absences } = answers;
    let workflow = analysis.program.workflow.as_ref();
    let plan = match (analysis.staffing.plan(), workflow) {
        (Some((plan, windows)), Some(workflow)) => plan.assignments(people, workflow, windows),
        _ => Vec::new(),
    };
    let resilience = absences.as_ref().map(|absences| match absences {
        Absences::Survived(_) => Resilience { resilient: Some(true), breaking: None },
        Absences::Breaking(users) => Resilience {
            resilient: Some(false),
            breaking: Some(users.iter().map(|&user| people.user_name(user)).collect()),
        },
        Absences::Undecided => Resilience { resilient: None, breaking: None },
    });
    Report {
        staffable: staffable(analysis),
        diagnostics: json::convert(&analysis.diagnostics, &analysis.program.sources),
        plan,
        adaptive: workflow.is_some_and(|workflow| workflow.is_adaptive).then_some(true),
        failing_arrivals: arrivals.as_ref().map(|arrivals| SecondsJson::all_of(&arrivals.failing)),
        candidates: roster
            .as_ref()
            .zip(workflow)
            .map(|(roster, workflow)| Candidates::all_of(roster, people, workflow)),
        resilience,
    }
}

fn print(answers: &Answers, people: &People, terminal: &mut Terminal) -> io::Result<()> {
    let analysis = &answers.analysis;
    terminal.diagnostics(&analysis.diagnostics, &analysis.program.sources);
    let Some(workflow) = &analysis.program.workflow else { return Ok(()) };
    let name = quote(&workflow.name);
    if staffable(analysis) != Some(true) {
        return print_no_plan(analysis, &name, terminal);
    }
    terminal.verdict(true, "ok", &format!("{name} is staffable"))?;
    match (analysis.staffing.plan(), &answers.roster) {
        (Some(planned), _) => {
            print_plan(planned, &analysis.program.clock, people, workflow, terminal)?
        }
        (None, Some(found)) => roster::print(
            found,
            (people, !analysis.program.reb.posts.is_empty()),
            workflow,
            terminal,
        )?,
        (None, None) => terminal.line("  listing who can do each task would take too long")?,
    }
    let remedy = if workflow.is_adaptive { "strategy" } else { "plan" };
    match &answers.absences {
        Some(Absences::Survived(most)) => {
            let message =
                format!("resilient: a {remedy} remains without any {}", count(*most, "user"));
            terminal.verdict(true, "ok", &message)
        }
        Some(Absences::Breaking(users)) => {
            let names: Vec<_> = users.iter().map(|&user| quote(people.user_name(user))).collect();
            let names = if names.len() > 8 { names.join(", ") } else { list(names, "and") };
            let remedy = if workflow.is_adaptive { remedy } else { "fixed plan" };
            let message =
                format!("not resilient: no {remedy} remains without {names}; `--absent` shows why");
            terminal.verdict(false, "failed", &message)
        }
        Some(Absences::Undecided) if !analysis.has_errors() => {
            let message = "resilience was not settled; allow more with `--timeout`";
            terminal.verdict(false, "undecided", message)
        }
        Some(Absences::Undecided) | None => Ok(()),
    }
}

fn print_plan(
    (plan, windows): (&Plan, &[Window]),
    clock: &Clock,
    people: &People,
    workflow: &Workflow,
    terminal: &mut Terminal,
) -> io::Result<()> {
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
    Ok(())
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

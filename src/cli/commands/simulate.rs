//! `polc simulate`.

use super::run_log::RunLog;
use super::strategy::{self, Request};
use crate::adaptive::Draw;
use crate::analysis::{self, Analysis, Staffing};
use crate::budget::{Budget, if_decided};
use crate::cli::disk::Disk;
use crate::cli::input;
use crate::cli::options::{Common, alarm};
use crate::cli::status::{Outcome, Status};
use crate::cli::terminal::{Terminal, with_progress};
use crate::execution::simulate::{DeadEnd, Durations, Run, Simulator, Step};
use crate::execution::{Engine, History};
use crate::policy::id;
use crate::program::{ORIGIN, PointKind};
use crate::source::text::{list, quote};
use std::io;
use std::path::PathBuf;

/// How many times the steps of `check` a simulation spends on finding its plan.
const PLANNING_EFFORT: u64 = 30;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A table of each event, with the constraints that it changed or the decision that it was
    Text,
    /// A log that `polc replay` reads
    Csv,
}

#[derive(clap::Args)]
pub struct Options {
    /// The program
    file: PathBuf,
    /// The same seed gives the same runs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many runs to make
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,
    #[arg(long, default_value = "text")]
    format: Format,
    /// Choose each user at random among those not blocked, instead of following a plan or strategy
    #[arg(long)]
    free: bool,
    /// How long tasks and outside events take
    #[arg(long, default_value = "random")]
    durations: Durations,
    /// Which cases and how many rounds the world takes [default: as --durations]
    #[arg(long)]
    cases: Option<Cases>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cases {
    Random,
    /// Those that leave the least work
    Shortest,
    /// Those that leave the most work
    Longest,
}

impl Options {
    fn request(&self) -> Request {
        let durations = match self.durations {
            Durations::Random => Draw::Random,
            Durations::Shortest => Draw::Shortest,
            Durations::Longest => Draw::Longest,
        };
        let cases = match self.cases {
            None => durations,
            Some(Cases::Random) => Draw::Random,
            Some(Cases::Shortest) => Draw::Shortest,
            Some(Cases::Longest) => Draw::Longest,
        };
        let as_log = self.format == Format::Csv;
        Request { runs: self.runs, seed: self.seed, durations, cases, free: self.free, as_log }
    }
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let budget = Budget::until(alarm(options.common.timeout));
    let compiled = input::workflow(&options.file, options.common.window, &budget)?;
    let timing = with_progress("checking", 1, budget.signal(), |_| {
        analysis::repair(&compiled, analysis::control(&compiled, &budget), &Disk, &budget)
    });
    if timing.game().is_some() {
        let analysis = Analysis::new(compiled, timing, Staffing::Skipped);
        return strategy::simulate(&analysis, &options.request(), &budget, terminal);
    }
    let staffing = if options.free {
        Staffing::Skipped
    } else {
        analysis::staff_briefly(&compiled, &timing, &Disk, &budget, PLANNING_EFFORT)
    };
    let analysis = Analysis::new(compiled, timing, staffing);
    if let Some(status) = input::refusal(&analysis, terminal) {
        return Ok(status);
    }
    let (Some(workflow), Some(timing)) = (&analysis.program.workflow, analysis.timing.fixed())
    else {
        return Ok(Status::Fails);
    };
    let Some((schedule, _)) = timing.schedule() else { return Ok(Status::Fails) };
    let plan = analysis.staffing.plan().map(|(plan, _)| plan);
    if plan.is_none() && !options.free {
        let why = if analysis.staffing.staffable().is_some() {
            "there is no fixed plan"
        } else {
            "no plan was found soon enough"
        };
        terminal
            .remark("note", &format!("{why}, so users are chosen freely; `polc staff` says more"));
    }

    let engine = Engine::new(&analysis.program, workflow, &analysis.rules);
    let mut simulator = Simulator::new(&engine, &timing.shifts, schedule, plan, &budget);
    let (mut rng, mut status) = (fastrand::Rng::with_seed(options.seed), Status::Holds);
    if options.format == Format::Csv {
        RunLog::header(terminal)?;
    }
    for number in 1..=options.runs {
        let outcome = match &mut simulator {
            Ok(simulator) => simulator.run(options.durations, &mut rng),
            Err(why) => Err(*why),
        };
        let run = match if_decided(outcome) {
            Ok(Some(run)) => run,
            Ok(None) => break,
            Err(fault) => {
                terminal.diagnostics([&analysis.internal(fault)], &analysis.program.sources);
                return Ok(Status::Fails);
            }
        };
        let name = format!("run{number}");
        match options.format {
            Format::Text => table(&engine, &name, &run, terminal)?,
            Format::Csv => log(&engine, &name, &run, terminal)?,
        }
        if let Some(dead_end) = &run.dead_end {
            report(&engine, &name, &run, dead_end, terminal);
            status = Status::Fails;
        }
        if number == options.runs || terminal.closed {
            return Ok(status);
        }
    }
    terminal.remark("undecided", "the time ran out before the last run");
    Ok(status.max(Status::Undecided))
}

fn user<'a>(engine: &'a Engine, step: &Step) -> &'a str {
    step.user.map_or("system", |user| engine.program.people.user_name(user))
}

/// The paper's table, with only what each point changed.
fn table(engine: &Engine, name: &str, run: &Run, terminal: &mut Terminal) -> io::Result<()> {
    let (workflow, clock, users) =
        (engine.workflow, &engine.program.clock, &engine.program.people.users);
    let (mut history, mut rows) = (History::default(), Vec::new());
    // For each point, the entries that count from it and are shown again once its time is known.
    let mut waiting: Vec<Vec<(usize, String)>> = vec![Vec::new(); workflow.points.len()];
    for step in &run.steps {
        step.enter(engine, &mut history);
        let constraint = |rule: usize| {
            let constraint = engine.rules[rule].constraint;
            constraint.reduced(history.time(constraint.point))
        };
        let mut entries = std::mem::take(&mut waiting[step.point as usize]);
        let settings = engine.policies.settings(step.point, step.actor());
        for group in settings.chunk_by(|a, b| (a.rule, a.target) == (b.rule, b.target)) {
            let (rule, target) = (group[0].rule, group[0].target);
            let entry = (
                rule,
                format!(
                    "{} on {}",
                    list(group.iter().map(|setting| &users[setting.user.index()]), "and"),
                    workflow.point_name(target)
                ),
            );
            if let point @ 1.. = constraint(rule).point {
                waiting[point as usize].push(entry.clone());
            }
            entries.push(entry);
        }
        let mut changes = entries.into_iter().map(|(rule, whom)| {
            format!("{} {} for {whom}", id(rule), constraint(rule).notation(workflow))
        });
        rows.push([
            clock.stamp(step.seconds),
            user(engine, step).to_owned(),
            workflow.point_name(step.point),
            changes.next().unwrap_or_default(),
        ]);
        rows.extend(changes.map(|change| [String::new(), String::new(), String::new(), change]));
    }
    terminal.verdict(
        run.dead_end.is_none(),
        name,
        if run.dead_end.is_none() { "finished" } else { "met a dead end" },
    )?;
    terminal.table(
        ["time", "user", "point", "constraints set, or reduced to a time from the origin"],
        rows.into_iter(),
    )
}

fn log(engine: &Engine, name: &str, run: &Run, terminal: &mut Terminal) -> io::Result<()> {
    let mut log = RunLog::new(engine.program, name);
    for step in &run.steps {
        if let PointKind::Task(task, side) = engine.workflow.point(step.point).kind {
            log.add(step.seconds, step.user, &engine.workflow.task(task).name, side)?;
        }
    }
    log.finish(terminal)
}

/// Says who is blocked, and by which earlier choices.
fn report(engine: &Engine, name: &str, run: &Run, dead_end: &DeadEnd, terminal: &mut Terminal) {
    let (program, workflow) = (engine.program, engine.workflow);
    let when = dead_end.deadline.map_or_else(
        || "at any time".to_owned(),
        |deadline| format!("by {}, the last safe time", program.clock.phrase(deadline)),
    );
    terminal.remark(
        "error",
        &format!(
            "{name} meets a dead end: nobody can {} {when}",
            workflow.action(dead_end.point, "")
        ),
    );
    for &(blocked, index) in dead_end.blocked.iter().take(8) {
        let rule = &engine.rules[index];
        let Some(choice) =
            run.steps.iter().find(|step| step.point == rule.trigger && step.point != ORIGIN)
        else {
            continue;
        };
        let cause = format!(
            "{} {} at {}",
            quote(user(engine, choice)),
            workflow.action(rule.trigger, "ed"),
            program.clock.phrase(choice.seconds)
        );
        let (policy, how) = (
            quote(engine.policy_name(rule.policy)),
            rule.phrase(dead_end.point, workflow, &program.clock),
        );
        terminal.remark(
            "note",
            &format!(
                "{cause}, so {policy} ({}, {}) blocks {} {how}",
                id(index),
                program.sources.place(rule.source),
                quote(program.people.user_name(blocked))
            ),
        );
    }
}

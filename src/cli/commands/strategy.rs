//! `polc simulate` on an adaptive workflow.

use super::run_log::RunLog;
use crate::adaptive::staffing::{Narrowed, StaffingGame};
use crate::adaptive::{Actor, Draw, Finale, Simulator, Story, transcript};
use crate::analysis::Analysis;
use crate::budget::{Budget, Undecided, if_decided};
use crate::cli::input;
use crate::cli::status::{Outcome, Status};
use crate::cli::terminal::{Terminal, with_progress};
use crate::configuration::Setting;
use crate::policy::Rule;
use crate::program::{Happening, PointId, PointKind};
use crate::source::text::quote;
use crate::staffing::Problem;
use crate::syntax::ast::Side;
use std::io;

pub struct Request {
    pub runs: u64,
    pub seed: u64,
    pub durations: Draw,
    pub cases: Draw,
    pub free: bool,
    pub as_log: bool,
}

struct Printer<'a> {
    analysis: &'a Analysis,
    problem: Problem<'a>,
    as_log: bool,
}

/// The analysis has a verdict on the timing.
pub fn simulate(
    analysis: &Analysis,
    request: &Request,
    budget: &Budget,
    terminal: &mut Terminal,
) -> Outcome {
    let (program, timing) = (&analysis.program, &analysis.timing);
    let (Some(workflow), Some(shifts), Some(game)) =
        (&program.workflow, timing.shifts(), timing.game())
    else {
        return Ok(Status::Fails);
    };
    let problem =
        Problem { setting: Setting::new(program, workflow), shifts, rules: &analysis.rules.all };
    let printer = Printer { analysis, problem, as_log: request.as_log };
    if let Some(status) = input::refusal(analysis, terminal) {
        if let Some(story) = game.losing_run() {
            printer.header(terminal)?;
            printer.print("run1", "is lost, whatever we do", story, terminal)?;
        }
        return Ok(status);
    }
    let sample = match StaffingGame::new(problem, budget).and_then(|game| game.narrowed(budget)) {
        Ok(Narrowed::Won(sample, _)) => Some(sample),
        Ok(_) => None,
        Err(why) => return Ok(give_up(analysis, why, terminal)),
    };
    let problem = sample.as_ref().map_or(problem, |sample| problem.with_people(sample));
    let prepared =
        with_progress("staffing", 1, budget.signal(), |_| prepare(problem, request.free, budget));
    let (simulator, is_free) = match prepared {
        Ok(prepared) => prepared,
        Err(why) => return Ok(give_up(analysis, why, terminal)),
    };
    if is_free && !request.free {
        terminal.remark(
            "note",
            "no strategy keeps the policies, so users are chosen freely; `polc staff` says more",
        );
    }
    printer.header(terminal)?;
    let (mut rng, mut status) = (fastrand::Rng::with_seed(request.seed), Status::Holds);
    for number in 1..=request.runs {
        let mut story = match simulator.run(request.durations, request.cases, &mut rng, budget) {
            Ok(story) => story,
            Err(why) => return Ok(status.max(give_up(analysis, why, terminal))),
        };
        let name = format!("run{number}");
        match story.take_blocked_move(workflow) {
            None => printer.print(&name, "finished", &story, terminal)?,
            Some(point) => {
                printer.print(&name, "met a dead end", &story, terminal)?;
                let action = workflow.action(point, "");
                let who = if matches!(workflow.point(point).kind, PointKind::Task(_, Side::End)) {
                    "its starter may not"
                } else {
                    "nobody can"
                };
                terminal
                    .remark("error", &format!("{name} meets a dead end: {who} {action} in time"));
                printer.earlier_choices(&story, point, terminal);
                status = Status::Fails;
            }
        }
        if terminal.closed {
            break;
        }
    }
    Ok(status)
}

/// A simulator, and whether it picks people freely.
fn prepare<'a>(
    problem: Problem<'a>,
    free: bool,
    budget: &Budget,
) -> Result<(Simulator<'a>, bool), Undecided> {
    let game = StaffingGame::new(problem, budget)?;
    if !free && let Some(simulator) = Simulator::staffed(&game, budget)? {
        return Ok((simulator, false));
    }
    Ok((Simulator::free(&game, budget)?, true))
}

fn give_up(analysis: &Analysis, why: Undecided, terminal: &mut Terminal) -> Status {
    if let Err(fault) = if_decided::<()>(Err(why)) {
        terminal.diagnostics([&analysis.internal(fault)], &analysis.program.sources);
        return Status::Fails;
    }
    let reason = match why {
        Undecided::TooLarge => {
            "with its people, the game of this workflow is too large to simulate"
        }
        _ => "the time ran out before the last run",
    };
    terminal.remark("undecided", reason);
    Status::Undecided
}

impl Printer<'_> {
    fn header(&self, terminal: &mut Terminal) -> io::Result<()> {
        if self.as_log { RunLog::header(terminal) } else { Ok(()) }
    }

    fn print(
        &self,
        name: &str,
        outcome: &str,
        story: &Story,
        terminal: &mut Terminal,
    ) -> io::Result<()> {
        let (program, workflow) = (&self.analysis.program, self.problem.setting.workflow);
        if self.as_log {
            let mut log = RunLog::new(program, name);
            for beat in &story.beats {
                let Happening::Point(point) = beat.happening else { continue };
                if let PointKind::Task(_, side) | PointKind::Await(_, side @ Side::End) =
                    workflow.point(point).kind
                {
                    log.add(beat.second, beat.user, workflow.owner_name(point), side)?;
                }
            }
            return log.finish(terminal);
        }
        terminal.verdict(
            outcome == "finished" && story.finale == Finale::Finished,
            name,
            outcome,
        )?;
        let entries = transcript(story, program, &self.problem.setting, self.problem.shifts);
        let rows = entries.into_iter().map(|entry| {
            let who = match entry.actor {
                Actor::User(user) => program.people.user_name(user),
                Actor::System => "system",
                Actor::World => "the world",
            };
            [program.clock.stamp(entry.second), who.to_owned(), entry.what, entry.remark]
        });
        terminal.table(["time", "who", "what", "remark"], rows)
    }

    /// The earlier deeds that set a rule on the point.
    fn earlier_choices(&self, story: &Story, point: PointId, terminal: &mut Terminal) {
        let (program, workflow) = (&self.analysis.program, self.problem.setting.workflow);
        let mut notes = Vec::new();
        for beat in &story.beats {
            let (Happening::Point(trigger), Some(user)) = (beat.happening, beat.user) else {
                continue;
            };
            let is_set = |rule: &&Rule| rule.trigger == trigger && rule.has_target(point);
            let Some(rule) = self.problem.rules.iter().find(is_set) else { continue };
            notes.push(format!(
                "{} {} at {}, and under {} {}",
                quote(program.people.user_name(user)),
                workflow.action(trigger, "ed"),
                program.clock.phrase(beat.second),
                quote(&program.policies[rule.policy].name),
                rule.sentence(&[point], workflow, &program.clock)
            ));
        }
        for note in notes.iter().take(8) {
            terminal.remark("note", note);
        }
    }
}

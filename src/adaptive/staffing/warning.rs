//! The `unstaffable` diagnostic of an adaptive workflow, and the edits that would help.

use super::game::StaffingGame;
use super::shortage::Shortage;
use crate::adaptive::account::Account;
use crate::adaptive::duties::Duty;
use crate::adaptive::explain::Explainer;
use crate::adaptive::handover::least_overlap;
use crate::adaptive::narrate::Narrator;
use crate::adaptive::repair::MOST_FIXES;
use crate::adaptive::search::narrow;
use crate::adaptive::solved::Arrivals;
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::calendar::{DAY, Interval};
use crate::configuration::{
    Absence, Adjustable, Change, ChangedModel, End, Setting, label_absences, who_is_away,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{BlockId, BlockKind, Happening, Program, RoleId, TaskId};
use crate::source::Span;
use crate::source::text::{list, quote};
use crate::staffing::Problem;
use std::collections::{BTreeMap, BTreeSet};

impl Shortage {
    fn tasks(&self) -> BTreeSet<TaskId> {
        self.duties.iter().flat_map(|duty| duty.tasks).collect()
    }

    /// The roles whose members are too few.
    pub fn roles(&self, program: &Program, problem: &Problem) -> Vec<RoleId> {
        let (people, workflow) = (problem.setting.people, problem.setting.workflow);
        let mut roles = BTreeSet::new();
        for task in self.tasks() {
            roles.extend(&people.team(workflow.task(task).team).roles);
        }
        if self.duties.is_empty() {
            let is_emptied = |role: &RoleId| {
                let (now, before) =
                    (&people.role(*role).members, &program.people.role(*role).members);
                now != before && (now.is_clear() || problem.shifts.own.in_role(*role).len() > 0)
            };
            roles.extend(
                people.teams.iter().flat_map(|team| team.roles.iter().copied()).filter(is_emptied),
            );
        }
        roles.into_iter().collect()
    }

    /// Those of the users at fault, from the story's last day on if they have any then.
    pub fn absences(&self, Problem { setting, shifts, .. }: &Problem) -> Vec<Absence> {
        if let Some(cause) = &self.timing {
            return Account::new(cause, setting, shifts).map_or(Vec::new(), |it| it.absences(None));
        }
        let (people, window) = (setting.people, shifts.anytime().period());
        let from = self.story.as_ref().map_or(0, |story| (story.last_second() - DAY).max(0));
        let among = |period| {
            shifts.absences_among(people, &people.working_roles(), &self.own_hours, period)
        };
        let late = among(Interval { from, ..window });
        if late.is_empty() { among(window) } else { late }
    }

    /// The repeats that go round in the story and hold one of the tasks.
    fn repeats(&self, problem: &Problem) -> BTreeMap<BlockId, u32> {
        let (workflow, mut repeats) = (problem.setting.workflow, BTreeMap::new());
        for beat in self.story.iter().flat_map(|story| &story.beats) {
            if let Happening::Round { repeat, round } = beat.happening
                && self
                    .tasks()
                    .iter()
                    .any(|&task| workflow.holds(repeat, workflow.task(task).start))
            {
                repeats.insert(repeat, round);
            }
        }
        repeats
    }
}

pub fn warning(
    program: &Program,
    game: &StaffingGame,
    shortage: &Shortage,
    arrivals: Option<&Arrivals>,
) -> Diagnostic {
    let Problem { setting, shifts, rules } = &game.problem;
    let (workflow, people) = (setting.workflow, setting.people);
    let explainer = Explainer { program, workflow, arrivals, grain: game.timing.grain() };
    let (mut labels, mut policies) = (Vec::<(Span, String)>::new(), Vec::new());
    for duty in &shortage.duties {
        let rule = &rules[duty.rule];
        let policy = quote(&program.policies[rule.policy].name);
        if !labels.iter().any(|(span, _)| *span == rule.source) {
            labels.push((rule.source, rule.sentence(&[duty.target], workflow, &program.clock)));
        }
        if !policies.contains(&policy) {
            policies.push(policy);
        }
    }
    for role in shortage.roles(program, &game.problem) {
        let role = people.role(role);
        let label = match list(people.names(&role.members).map(quote), "and") {
            nobody if nobody.is_empty() => "has nobody present".to_owned(),
            names => format!("can draw only on {names}"),
        };
        labels.push((role.span, label));
    }
    for &demand in
        shortage.demands.iter().chain(shortage.timing.iter().flat_map(|cause| &cause.demands))
    {
        labels.extend(
            explainer.bound(demand).map(|bound| (workflow.limit(demand.limit).span, bound)),
        );
    }
    let cases = cases(&game.problem, shortage, &mut labels);

    let tasks =
        list(shortage.tasks().into_iter().map(|task| quote(&workflow.task(task).name)), "and");
    let mut message = if policies.is_empty() {
        format!("no strategy staffs {} with the people present", quote(&workflow.name))
    } else {
        format!("no strategy staffs {tasks} within {}", list(&policies, "and"))
    };
    if !cases.is_empty() {
        message += &format!(" if {}", list(cases, "and"));
    }
    if arrivals.is_some_and(|arrivals| arrivals.failing != arrivals.possible) {
        message += &explainer.when(arrivals);
    }
    let absences = shortage.absences(&game.problem);
    if let Some(who) = who_is_away(program, &absences) {
        message += &format!("; {who}");
    }
    let mut labels = labels.into_iter();
    let (span, label) = labels.next().unwrap_or((workflow.name_span, String::new()));
    let mut diagnostic = Diagnostic::new(Code::Unstaffable, message, span, label);
    for (span, label) in labels {
        diagnostic = diagnostic.label(span, label);
    }
    diagnostic = label_absences(diagnostic, program, &absences);
    if let (Some(story), Some(last)) = (&shortage.story, shortage.duties.last()) {
        let account = Account::of(story.clone(), 0, setting, shifts);
        let narrator = Narrator { program, workflow, account: &account, cast: &shortage.tasks() };
        let policy = quote(&program.policies[rules[last.rule].policy].name);
        diagnostic =
            diagnostic.note(narrator.tell(&format!("against {policy}, as nothing else is left")));
    } else if let Some(cause) = &shortage.timing {
        diagnostic.notes =
            explainer.explain(cause, Account::new(cause, setting, shifts).as_ref()).notes;
    }
    if shortage.was_cut_short {
        diagnostic = diagnostic.note(
            "the search for the cause was cut short, so some of these lines may play no part",
        );
    }
    diagnostic
}

/// What the world must decide for the tasks to meet, in words. Each gets a label too.
fn cases(problem: &Problem, shortage: &Shortage, labels: &mut Vec<(Span, String)>) -> Vec<String> {
    let (workflow, mut cases) = (problem.setting.workflow, Vec::new());
    let blocks: BTreeSet<BlockId> = shortage
        .tasks()
        .into_iter()
        .flat_map(|task| workflow.outwards(workflow.point(workflow.task(task).start).block))
        .collect();
    let mut outcomes = BTreeSet::new();
    for beat in shortage.story.iter().flat_map(|story| &story.beats) {
        let Happening::Outcome { choice, outcome } = beat.happening else { continue };
        let is_asked = |&block: &BlockId| matches!(workflow.block(block).kind, BlockKind::If { choice: asked, .. } if asked == choice);
        let taken = match workflow.block(choice).kind {
            BlockKind::Choice => workflow.block(choice).children().nth(outcome),
            _ => (outcome == 0).then_some(choice),
        };
        let matters =
            taken.is_some_and(|block| blocks.contains(&block)) || blocks.iter().any(is_asked);
        if matters && outcomes.insert((choice, outcome)) {
            cases.extend(workflow.outcome_in_words(choice, outcome));
            labels.extend(
                taken.map(|block| {
                    (workflow.block(block).heading, "in runs that take this".to_owned())
                }),
            );
        }
    }
    for (repeat, rounds) in shortage.repeats(problem) {
        cases.push(format!("{} takes {rounds} rounds", quote(&workflow.block(repeat).name)));
        labels.push((workflow.block(repeat).heading, format!("may take {rounds} rounds")));
    }
    cases
}

/// The least change that gives a strategy: at a handover, to each of the limits and repeats at fault,
/// and to the window.
pub fn changes_that_help(
    program: &Program,
    game: &StaffingGame,
    shortage: &Shortage,
    budget: &Budget,
) -> Result<Vec<Vec<Change>>, InternalFault> {
    let (problem, grain) = (&game.problem, game.timing.grain());
    let mut suspects: Vec<(Adjustable, i64)> = Vec::new();
    suspects.extend(
        shortage.repeats(problem).into_keys().map(|repeat| (Adjustable::Rounds(repeat), 1)),
    );
    for demand in &shortage.demands {
        let end = if demand.upper { End::Upper } else { End::Lower };
        suspects.push((Adjustable::Limit { limit: demand.limit, end }, grain));
    }
    let is_timed = |duty: &Duty| problem.rules[duty.rule].constraint.seconds > 0;
    if shortage.demands.is_empty()
        && (shortage.duties.iter().any(is_timed) || !program.reb.is_empty())
    {
        suspects.push((Adjustable::Window, grain));
    }
    let far = game.timing.longest_run().min(366 * DAY) + 14 * DAY;
    let model = (program, problem.setting.workflow);
    let is_enough = |changes: &[Change]| {
        let model = ChangedModel::new(program, problem.setting.workflow, changes);
        let setting = Setting { people: problem.setting.people, ..model.setting() };
        let Ok(shifts) = setting.shifts() else { return Ok(false) };
        StaffingGame::is_staffable(
            Problem { setting, shifts: &shifts, rules: problem.rules },
            budget,
        )
    };
    let mut changes = Vec::new();
    if let Some(story) = &shortage.story {
        let account = Account::of(story.clone(), 0, &problem.setting, problem.shifts);
        let delays = (problem.shifts, &account.holdups[..]);
        changes.extend(if_decided(least_overlap(model, delays, grain, is_enough))?);
        changes.retain(|overlap| !overlap.is_empty());
    }
    for (what, step) in suspects.into_iter().take(6) {
        let mut works = |steps: i64| is_enough(&[Change { what, by: steps * step }]);
        let most = what.leeway(program, problem.setting.workflow, far).most / step;
        let mut search = || {
            Ok::<_, Undecided>(if most > 0 && works(most)? {
                Some(narrow((0, most), 1, &mut works)?)
            } else {
                None
            })
        };
        if changes.len() < MOST_FIXES
            && let Some(steps) = if_decided(search())?.flatten()
        {
            changes.push(vec![Change { what, by: steps * step }]);
        }
    }
    Ok(changes)
}

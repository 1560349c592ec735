//! Finds where a tool with the paper's one slot per user and point would lift a block too early.

use super::certainty::can_repeat;
use super::clashes::groups;
use super::rule::{Rule, Users};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::{Order, PointId, Program, Workflow};
use crate::source::text::quote;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Pairs of rules to look at. This is only a warning, so past it the search just ends.
const MOST_PAIRS: usize = 30_000_000;

struct Context<'a> {
    program: &'a Program,
    workflow: &'a Workflow,
    held: &'a [bool],
}

fn blocks_for_good(rule: &Rule, target: PointId, workflow: &Workflow) -> bool {
    rule.constraint.is_for_good(target, workflow) && !rule.is_for_one_round(target, workflow)
}

/// One warning for each ordered pair of policies. The rules are safe.
pub fn warnings(
    program: &Program,
    workflow: &Workflow,
    rules: &[Rule],
    held: &[bool],
) -> Vec<Diagnostic> {
    let context = Context { program, workflow, held };
    // For each point, the rules that could lift a block on it: one for good lifts nothing.
    let mut lifters: Vec<Vec<u32>> = vec![Vec::new(); workflow.points.len()];
    for (index, rule) in (0..).zip(rules) {
        for &target in &rule.targets {
            if !blocks_for_good(rule, target, workflow) {
                lifters[target as usize].push(index);
            }
        }
    }
    let (mut warnings, mut reported, mut pairs) = (Vec::new(), FxHashSet::default(), 0);
    let mut blocked_by: Vec<Option<&Rule>> = vec![None; workflow.points.len()];
    for group in groups(rules) {
        let members = || group.iter().map(|&index| &rules[index]);
        for rule in members() {
            for &target in &rule.targets {
                blocked_by[target as usize] = Some(rule);
            }
        }
        for first in members() {
            let by_target = || {
                first
                    .targets
                    .iter()
                    .flat_map(|&target| &lifters[target as usize])
                    .map(|&index| &rules[index as usize])
            };
            let few =
                first.targets.iter().map(|&target| lifters[target as usize].len()).sum::<usize>()
                    < rules.len();
            let candidates: Box<dyn Iterator<Item = &Rule>> =
                if few { Box::new(by_target()) } else { Box::new(rules.iter()) };
            for second in candidates {
                pairs += 1;
                if pairs > MOST_PAIRS || warnings.len() > limits::DIAGNOSTICS {
                    return warnings;
                }
                if context.may_lift(first, second, &blocked_by)
                    && !reported.contains(&(first.policy, second.policy))
                {
                    pairs += first.targets.len().min(second.targets.len());
                    if let Some(target) = context.lifted_target(first, second, &blocked_by) {
                        reported.insert((first.policy, second.policy));
                        warnings.push(context.warning(first, second, target));
                    }
                }
            }
        }
        for &target in members().flat_map(|rule| &rule.targets) {
            blocked_by[target as usize] = None;
        }
    }
    warnings
}

impl Context<'_> {
    /// Whether `second` can fire while the constraint of `first` blocks and its own does not.
    /// `blocked_by` holds, for each point, the rule that the trigger of `first` sets on it.
    fn may_lift(&self, first: &Rule, second: &Rule, blocked_by: &[Option<&Rule>]) -> bool {
        let workflow = self.workflow;
        let task = workflow.task_at(second.trigger).filter(|&task| self.held[task.index()]);
        // The user cannot fire `second` while blocked from its trigger, or from starting its held task.
        let bars = |gate: PointId| {
            blocked_by[gate as usize].is_some_and(|rule| {
                !rule.is_for_one_round(gate, workflow)
                    && (first.constraint.implies(rule.constraint, workflow)
                        || rule.constraint.is_for_good(gate, workflow))
            })
        };
        let barred_start = |gate: PointId| {
            workflow.precedes(first.trigger, gate) && self.is_barred(gate, blocked_by)
        };
        let barred = second.users == Users::Same
            && (bars(second.trigger)
                || task.is_some_and(|task| barred_start(workflow.task(task).start)));
        // One user fires both points of a held task, so in one round `same` and `others` there never meet.
        let disjoint = task.is_some()
            && task == workflow.task_at(first.trigger)
            && first.users != second.users
            && !can_repeat(workflow, first.trigger);
        !(barred
            || disjoint
            || !workflow.may_follow(first.trigger, second.trigger)
            || self.is_covered([first, second], second.trigger + 1)
            || first.constraint.is_over_by(second.trigger, workflow))
    }

    /// Whether the trigger of the first rule blocks a point for good.
    fn is_barred(&self, point: PointId, blocked_by: &[Option<&Rule>]) -> bool {
        blocked_by[point as usize]
            .is_some_and(|rule| rule.constraint.is_for_good(point, self.workflow))
    }

    /// Whether the block that `first` puts on a target can still matter once `second` has replaced it.
    fn is_missed(
        &self,
        [first, second]: [&Rule; 2],
        target: PointId,
        blocked_by: &[Option<&Rule>],
    ) -> bool {
        let workflow = self.workflow;
        let is_over =
            first.constraint.point != target && first.constraint.is_over_by(target, workflow);
        let is_of_an_earlier_round = first.is_for_one_round(target, workflow)
            && workflow.order(second.trigger, target) != Order::Concurrent;
        // Each round blocks all but its starter anew, and the user will never be that.
        let is_renewed = second.users == Users::Others
            && second.bars_its_round(target, workflow)
            && self.is_barred(second.trigger, blocked_by);
        !(is_over
            || is_of_an_earlier_round
            || is_renewed
            || self.is_covered([first, second], target)
            || blocks_for_good(second, target, workflow))
    }

    /// Whether `second` blocks whenever `first` does. One that ends with its round may not.
    fn is_covered(&self, [first, second]: [&Rule; 2], target: PointId) -> bool {
        let is_brief = |rule: &Rule| rule.is_for_one_round(target, self.workflow);
        first.is_covered_by(second, self.workflow) && (is_brief(first) || !is_brief(second))
    }

    fn members(&self, point: PointId) -> &FixedBitSet {
        self.program.members_at(self.workflow, point)
    }

    /// A target of both on which some user can get both constraints.
    fn lifted_target(
        &self,
        first: &Rule,
        second: &Rule,
        blocked_by: &[Option<&Rule>],
    ) -> Option<PointId> {
        let reaches = |rule: &Rule, user: usize| match rule.users {
            Users::Same => self.members(rule.trigger).contains(user),
            Users::Others => self.members(rule.trigger).ones().any(|actor| actor != user),
        };
        let mut teams: FxHashMap<*const FixedBitSet, bool> = FxHashMap::default();
        let (few, many) = if first.targets.len() <= second.targets.len() {
            (first, second)
        } else {
            (second, first)
        };
        few.targets.iter().copied().find(|&target| {
            let members = self.members(target);
            many.has_target(target)
                && self.is_missed([first, second], target, blocked_by)
                && *teams.entry(members).or_insert_with(|| {
                    members.ones().any(|user| reaches(first, user) && reaches(second, user))
                })
        })
    }

    fn warning(&self, first: &Rule, second: &Rule, target: PointId) -> Diagnostic {
        let name = |rule: &Rule| quote(&self.program.policies[rule.policy].name);
        let sentence = |rule: &Rule| rule.sentence(&[target], self.workflow, &self.program.clock);
        let message = format!(
            "in other tools, {} can lift the block that {} puts on {}",
            name(second),
            name(first),
            self.workflow.action(target, "ing")
        );
        Diagnostic::new(Code::OverwrittenConstraint, message, second.source, format!("later: {}", sentence(second)))
            .label(first.source, format!("first: {}", sentence(first)))
            .note("polc keeps both constraints, but a tool that holds one for each user and point keeps only the later")
            .help("if these rules go to such a tool, drop the weaker policy or make it at least as strict")
    }
}

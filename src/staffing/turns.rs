//! Tasks that take turns: if one person does both, one ends before the other starts.

use super::gap::TimeGap;
use super::group::Restriction;
use crate::policy::Users;
use crate::program::{TaskId, Workflow};
use std::collections::BTreeMap;

/// The pause between two tasks that one person may not both do.
pub const FOR_GOOD: i64 = i64::MAX;

/// For each pair that these restrictions on tasks make take turns, lower number first, the least
/// pause from the end of one to the start of the other.
pub fn pauses(workflow: &Workflow, restrictions: &[Restriction]) -> BTreeMap<[TaskId; 2], i64> {
    let mut pauses = BTreeMap::new();
    // The pause that is due unless the second task starts before the first.
    let mut one_way = BTreeMap::new();
    for restriction in restrictions {
        let [first, second] = restriction.pair.map(TaskId::new);
        if restriction.users != Users::Same || first == second {
            continue;
        }
        let (mut pause, mut may_start_before, mut has_other_way) = (FOR_GOOD, false, false);
        for &gap in &restriction.gaps {
            if let Some(low) = pause_between(workflow, gap, first, second) {
                pause = pause.min(low);
            } else if starts_before(workflow, gap, second, first) {
                may_start_before = true;
            } else {
                has_other_way = true;
            }
        }
        if has_other_way {
            continue;
        }
        if may_start_before {
            raise(&mut one_way, [first, second], pause);
        } else {
            raise(&mut pauses, [first.min(second), first.max(second)], pause);
        }
    }
    // They cannot each start before the other, so one of the two pauses is due.
    for (&[first, second], &pause) in &one_way {
        if first < second
            && let Some(&back) = one_way.get(&[second, first])
        {
            raise(&mut pauses, [first, second], pause.min(back));
        }
    }
    pauses
}

fn raise(pauses: &mut BTreeMap<[TaskId; 2], i64>, pair: [TaskId; 2], pause: i64) {
    let known = pauses.entry(pair).or_insert(pause);
    *known = pause.max(*known);
}

fn pause_between(workflow: &Workflow, gap: TimeGap, first: TaskId, second: TaskId) -> Option<i64> {
    let points = (workflow.task(first).end(), workflow.task(second).start);
    if (gap.anchor, gap.target) != points {
        return None;
    }
    gap.low.filter(|&low| low >= 0)
}

fn starts_before(workflow: &Workflow, gap: TimeGap, early: TaskId, late: TaskId) -> bool {
    (gap.target, gap.anchor) == (workflow.task(early).start, workflow.task(late).start)
        && gap.high.is_some_and(|high| high < 0)
}

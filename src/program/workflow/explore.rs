//! Follows every run of a workflow at once. Runs with the same memory at the same step merge.

use super::memory::Memory;
use super::model::Workflow;
use super::runs::{Node, Runs};
use super::steps::{Happening, Step, StepId, Steps};
use super::tree::{Item, ORIGIN};
use crate::limits;
use rustc_hash::FxHashMap;

pub struct Explored {
    pub runs: Runs,
    /// For each step, whether a complete run takes it.
    pub is_taken: Vec<bool>,
    /// For each step, whether some run goes on from it to a task, an `await` or a parallel block,
    /// or to the end of a branch.
    pub leads_on: Vec<bool>,
}

/// Nothing if the runs pass the limit.
pub fn explore(workflow: &Workflow, steps: &Steps) -> Option<Explored> {
    let (mut nodes, step_of) = all_nodes(workflow, steps)?;
    let mut earlier = vec![Vec::new(); nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        for &next in &node.next {
            earlier[next as usize].push(index);
        }
    }
    let step = |node: usize| &steps.list[step_of[node]];
    let can_finish = leading_to(&earlier, |node| matches!(step(node), Step::Finish));
    let leads_to_work = leading_to(&earlier, |node| {
        let is_work = matches!(
            step(node),
            Step::Task(_) | Step::Await(_) | Step::Split { .. } | Step::BranchEnd { .. }
        );
        is_work && can_finish[node]
    });
    let (mut is_taken, mut leads_on) =
        (vec![false; steps.list.len()], vec![false; steps.list.len()]);
    for (index, node) in nodes.iter_mut().enumerate() {
        is_taken[step_of[index]] |= can_finish[index];
        leads_on[step_of[index]] |= leads_to_work[index];
        node.next.retain(|&next| can_finish[next as usize]);
        if !can_finish[index] {
            node.points.clear();
        }
    }
    let has_jump = steps.items.iter().any(|(item, ..)| matches!(item, Item::Jump(_)));
    let has_if = steps.list.iter().any(|step| matches!(step, Step::Test { .. }));
    let runs = Runs::new(nodes, workflow.points.len(), !has_jump && !has_if);
    Some(Explored { runs, is_taken, leads_on })
}

/// For each node, whether it is a goal or leads to one.
fn leading_to(earlier: &[Vec<usize>], is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut leads = vec![false; earlier.len()];
    let mut waiting: Vec<usize> = (0..earlier.len()).filter(|&node| is_goal(node)).collect();
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut leads[node], true) {
            waiting.extend(&earlier[node]);
        }
    }
    leads
}

/// The nodes, dead ends included, and the step of each.
fn all_nodes(workflow: &Workflow, steps: &Steps) -> Option<(Vec<Node>, Vec<StepId>)> {
    let mut known: FxHashMap<(StepId, Memory), u32> = FxHashMap::default();
    let (mut nodes, mut step_of) = (vec![Node::default()], vec![0]);
    let (mut waiting, mut size) = (vec![(0, Memory::default())], 0);
    let mut happenings = vec![Happening::Point(ORIGIN)];
    while let Some((index, mut memory)) = waiting.pop() {
        let at = step_of[index];
        add_timed_points(workflow, &steps.list[at], &mut memory, &mut happenings);
        let is_last = matches!(steps.list[at], Step::Finish);
        for way in 0..if is_last { 0 } else { steps.ways(workflow, at, &memory) } {
            let mut memory = memory.clone();
            let Some(next) = steps.take(workflow, (at, way), &mut memory, &mut happenings) else {
                continue;
            };
            steps.forget(next, &mut memory);
            size += 1 + memory.size() / 8;
            let target = *known.entry((next, memory)).or_insert_with_key(|(_, memory)| {
                waiting.push((nodes.len(), memory.clone()));
                nodes.push(Node::default());
                step_of.push(next);
                nodes.len() as u32 - 1
            });
            nodes[index].next.push(target);
        }
        if size > limits::RUN_STEPS {
            return None;
        }
        for happening in happenings.drain(..) {
            match happening {
                Happening::Point(point) => nodes[index].points.push(point),
                Happening::Round { repeat, .. } => nodes[index].goes_round = Some(repeat),
                Happening::Outcome { .. } => {}
            }
        }
    }
    Some((nodes, step_of))
}

fn add_timed_points(
    workflow: &Workflow,
    step: &Step,
    memory: &mut Memory,
    happenings: &mut Vec<Happening>,
) {
    let first = match *step {
        Step::Task(task) => workflow.task(task).start,
        Step::Await(event) => workflow.event(event).start,
        Step::Split { parallel, .. } => parallel.start,
        Step::Join(parallel) => parallel.join,
        _ => return,
    };
    Steps::begin(workflow, first, memory, happenings);
    happenings.push(Happening::Point(first + 1));
}

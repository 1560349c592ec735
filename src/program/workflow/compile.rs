//! From the tree of blocks to its list of steps.

use super::model::Workflow;
use super::steps::{Step, StepId, Steps, own_point};
use super::tree::{BlockKind, Item, Jump, Parallel, PointId};
use crate::ids::BlockId;
use crate::syntax::ast::{JumpKind, Side};

/// Holds the place of a step until it is known where that leads.
const UNFINISHED: Step = Step::Finish;

struct Compiler<'a> {
    workflow: &'a Workflow,
    steps: Steps,
    /// For each block, the `Goto`s that lead to its end, and those that lead to its next round.
    leaving: Vec<Vec<StepId>>,
    going_round: Vec<Vec<StepId>>,
    /// Each `if`, with its step.
    tests: Vec<(BlockId, StepId)>,
}

impl Steps {
    pub fn new(workflow: &Workflow) -> Self {
        let blocks = workflow.blocks.len();
        let steps = Self {
            last_of_block: vec![0; blocks],
            last_of_point: vec![0; workflow.points.len()],
            asked: vec![(Vec::new(), 0); blocks],
            ..Self::default()
        };
        let (leaving, going_round) = (vec![Vec::new(); blocks], vec![Vec::new(); blocks]);
        let mut compiler = Compiler { workflow, steps, leaving, going_round, tests: Vec::new() };
        compiler.block(BlockId::WORKFLOW);
        compiler.push(Step::Finish);
        for (test, step) in std::mem::take(&mut compiler.tests) {
            compiler.note_asked(test, step);
        }
        compiler.steps
    }

    /// The last step at which something that is read at `step` in `block` still matters: the end
    /// of the outermost repeat that comes back to read it, short of the block `within`.
    pub fn last_use(
        &self,
        workflow: &Workflow,
        (block, step): (BlockId, StepId),
        within: BlockId,
    ) -> StepId {
        let around = workflow.outwards(block).take_while(|&outer| outer != within);
        let outermost = around.filter(|&outer| workflow.block(outer).is_repeat()).last();
        outermost.map_or(step, |repeat| self.last_of_block[repeat.index()])
    }
}

impl Compiler<'_> {
    fn here(&self) -> StepId {
        self.steps.list.len()
    }

    fn push(&mut self, step: Step) -> StepId {
        self.steps.list.push(step);
        self.here() - 1
    }

    fn lead_here(&mut self, gotos: Vec<StepId>) {
        for goto in gotos {
            self.steps.list[goto] = Step::Goto(self.here());
        }
    }

    fn has_own_points(&self, block: BlockId) -> bool {
        [Side::Start, Side::End].iter().any(|&side| own_point(self.workflow, block, side).is_some())
    }

    fn block(&mut self, id: BlockId) {
        if self.has_own_points(id) {
            self.push(Step::Enter(id));
        }
        match self.workflow.block(id).kind {
            BlockKind::Parallel(parallel) => self.parallel(id, parallel),
            BlockKind::Choice => self.choice(id),
            BlockKind::Optional => {
                let choose = self.push(UNFINISHED);
                self.items(id);
                let outcomes = vec![choose + 1, self.here()];
                self.steps.list[choose] = Step::Choose { choice: id, outcomes };
            }
            BlockKind::If { choice, outcome } => self.conditional(id, choice, outcome as u32),
            BlockKind::Repeat { .. } => self.repeat(id),
            _ => self.items(id),
        }
        let leaving = std::mem::take(&mut self.leaving[id.index()]);
        self.lead_here(leaving);
        if self.has_own_points(id) {
            self.push(Step::Exit(id));
        }
        let last = self.here().saturating_sub(1);
        self.steps.last_of_block[id.index()] = last;
        for side in [Side::Start, Side::End] {
            if let Some(point) = own_point(self.workflow, id, side) {
                self.steps.last_of_point[point as usize] = last;
            }
        }
    }

    fn items(&mut self, block: BlockId) {
        for &item in &self.workflow.block(block).items {
            self.steps.items.push((item, self.here(), block));
            match item {
                Item::Task(task) => self.timed(Step::Task(task), self.workflow.task(task).start),
                Item::Await(event) => {
                    self.timed(Step::Await(event), self.workflow.event(event).start)
                }
                Item::Wait(limit) => _ = self.push(Step::Wait(limit)),
                Item::Block(inner) => self.block(inner),
                Item::Jump(jump) => self.jump(jump, block),
            }
        }
    }

    /// A step in which the point `first` and the one after it happen.
    fn timed(&mut self, step: Step, first: PointId) {
        let step = self.push(step);
        self.steps.last_of_point[first as usize..][..2].fill(step);
    }

    fn jump(&mut self, jump: Jump, from: BlockId) {
        for passed in self.workflow.outwards(from).take_while(|&block| block != jump.target) {
            if self.has_own_points(passed) {
                self.push(Step::Exit(passed));
            }
        }
        let goto = self.push(UNFINISHED);
        match jump.kind {
            JumpKind::Again => self.going_round[jump.target.index()].push(goto),
            JumpKind::Leave | JumpKind::Stop => self.leaving[jump.target.index()].push(goto),
        }
    }

    fn parallel(&mut self, block: BlockId, parallel: Parallel) {
        let split = self.here();
        self.timed(UNFINISHED, parallel.start);
        let (mut branches, mut ends) = (Vec::new(), Vec::new());
        for branch in self.workflow.block(block).children() {
            branches.push((branch, self.here()));
            self.block(branch);
            ends.push(self.push(UNFINISHED));
        }
        let join = self.here();
        self.timed(Step::Join(parallel), parallel.join);
        for end in ends {
            self.steps.list[end] = Step::BranchEnd { join };
        }
        self.steps.list[split] = Step::Split { parallel, branches, join };
    }

    fn choice(&mut self, choice: BlockId) {
        let (choose, mut outcomes) = (self.push(UNFINISHED), Vec::new());
        for case in self.workflow.block(choice).children() {
            outcomes.push(self.here());
            self.steps.items.push((Item::Block(case), self.here(), choice));
            self.block(case);
            let goto = self.push(UNFINISHED);
            self.leaving[choice.index()].push(goto);
        }
        self.steps.list[choose] = Step::Choose { choice, outcomes };
    }

    fn conditional(&mut self, block: BlockId, choice: BlockId, outcome: u32) {
        let test = self.push(UNFINISHED);
        self.tests.push((block, test));
        for (index, arm) in self.workflow.block(block).children().enumerate() {
            self.block(arm);
            if index == 0 {
                let goto = self.push(UNFINISHED);
                self.leaving[block.index()].push(goto);
                self.steps.list[test] = Step::Test { choice, outcome, otherwise: self.here() };
            }
        }
    }

    fn repeat(&mut self, repeat: BlockId) {
        let first = self.here();
        self.items(repeat);
        self.push(Step::RoundEnd { repeat, done: self.here() + 2 });
        let going_round = std::mem::take(&mut self.going_round[repeat.index()]);
        self.lead_here(going_round);
        self.push(Step::NextRound { repeat, first });
    }

    /// An outcome outlives its round only if a later round can reach the `if` without choosing anew.
    fn note_asked(&mut self, test: BlockId, step: StepId) {
        let workflow = self.workflow;
        let BlockKind::If { choice, outcome } = workflow.block(test).kind else { return };
        let common = workflow.common_block(choice, test);
        let mut between = workflow.outwards(choice).take_while(|&block| block != common).skip(1);
        let is_always_chosen = between.all(|block| {
            let block = workflow.block(block);
            let is_plain = matches!(
                block.kind,
                BlockKind::Sequence | BlockKind::Parallel(_) | BlockKind::Branch
            );
            is_plain && !block.is_left
        });
        let within = if is_always_chosen { common } else { BlockId::WORKFLOW };
        let last = self.steps.last_use(workflow, (test, step), within);
        let (outcomes, until) = &mut self.steps.asked[choice.index()];
        if !outcomes.contains(&(outcome as u32)) {
            outcomes.push(outcome as u32);
        }
        *until = last.max(*until);
    }
}

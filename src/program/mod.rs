//! From files to a checked program: imports are followed, names looked up and types settled.

mod cycles;
mod flow;
mod imports;
mod people;
pub mod policies;
mod reb;
mod rebuild;
mod resolve;
mod roster;
mod scenario;
mod staff_list;
mod symbols;
mod task_set;
mod time;
mod workflow;

#[cfg(test)]
mod tests;

pub use crate::ids::{RoleId, TaskId, UserId};
pub use imports::STANDARD_LIBRARY;
pub use people::People;
pub use rebuild::rebuild;
pub use scenario::Scenario;
pub use symbols::{Definition, Namespace, Symbol, Symbols};
pub use task_set::TaskSet;
pub use time::{Window, instant};
pub use workflow::{Bound, BoundKind, ORIGIN, PointId, PointKind, Step, Task, Workflow};

use crate::calendar::{Clock, Reb};
use crate::diagnostic::Diagnostic;
use crate::source::{Files, Source, Sources, Span};
use crate::syntax::ast;
use fixedbitset::FixedBitSet;

#[derive(Debug)]
pub struct Program {
    pub sources: Sources,
    /// The seconds in a bare number, for each file.
    pub units: Vec<i64>,
    /// Each import or `load`, and the file that it leads to.
    pub links: Vec<(Span, u32)>,
    /// The files that are tables, not programs.
    pub staff_lists: Vec<u32>,
    pub clock: Clock,
    pub window: Option<Window>,
    pub people: People,
    pub reb: Reb,
    /// The parts of each named calendar.
    pub calendars: Vec<Vec<usize>>,
    /// A library has none.
    pub workflow: Option<Workflow>,
    pub policies: Vec<policies::Policy>,
    pub templates: Vec<policies::Template>,
    pub tests: Vec<Scenario>,
    pub symbols: Symbols,
    /// The roles, calendars and workflow are free of errors, so a verdict on them means something.
    pub timing_is_sound: bool,
    /// The workflow holds all that was written in it, so quantifiers range over the right tasks.
    pub flow_is_whole: bool,
}

/// What the stages of [`build`] share.
struct Builder<'a> {
    files: &'a dyn Files,
    sources: Sources,
    links: Vec<(Span, u32)>,
    staff_lists: Vec<u32>,
    symbols: Symbols,
    diagnostics: Vec<Diagnostic>,
    clock: Clock,
    /// A date was written somewhere, which needs a window to count from.
    first_date: Option<Span>,
}

/// The program whose main file is `main`, as far as it is right. `window` replaces the file's own.
/// A file with `damage` is not text, and is not parsed.
pub fn build(
    main: Source,
    files: &dyn Files,
    window: Option<ast::Window>,
    damage: Option<Diagnostic>,
) -> (Program, Vec<Diagnostic>) {
    let mut builder = Builder {
        files,
        sources: Sources::single(main),
        links: Vec::new(),
        staff_lists: Vec::new(),
        symbols: Symbols::default(),
        diagnostics: Vec::new(),
        clock: Clock::default(),
        first_date: None,
    };
    let parsed = builder.parse_all(damage);
    let trees: Vec<&ast::File> = parsed.iter().map(|(_, tree)| tree).collect();
    let damaged = builder.symbols.incomplete || trees.iter().any(|tree| tree.timing_damaged);
    let errors_before = builder.errors();

    let window = builder.window(&trees, window);
    let mut people = builder.people(&trees);
    let (reb, calendars) = builder.reb(&trees, &people);
    let errors_before_flow = builder.errors();
    let workflow = builder.workflow(&trees, &mut people);
    let flow_is_whole = !damaged && builder.errors() == errors_before_flow;
    let mut timing_is_sound = !damaged && builder.errors() == errors_before;

    let (policies, templates) = builder.policies(&trees, workflow.as_ref());
    let tests = builder.scenarios(&trees, workflow.is_some());
    if let Some(workflow) = &workflow {
        timing_is_sound &= builder.demand_window(&trees, workflow, window.is_some(), damaged);
        if timing_is_sound {
            builder.warn_always_enabled(&trees, &reb, &people, workflow);
        }
    }

    let Builder { sources, links, staff_lists, mut symbols, mut diagnostics, clock, .. } = builder;
    diagnostics.extend(symbols.take_errors(&sources));
    let mut units = vec![3600; sources.iter().count()];
    parsed.iter().for_each(|(file, tree)| units[*file as usize] = tree.unit);
    let program = Program {
        sources,
        units,
        links,
        staff_lists,
        clock,
        window,
        people,
        reb,
        calendars,
        workflow,
        policies,
        templates,
        tests,
        symbols,
        timing_is_sound,
        flow_is_whole,
    };
    (program, diagnostics)
}

impl Program {
    /// The users who may make the point happen. Nobody does a point that is not a task's.
    pub fn members_at(&self, workflow: &Workflow, point: PointId) -> &FixedBitSet {
        static NOBODY: FixedBitSet = FixedBitSet::new();
        match workflow.task_at(point) {
            Some(task) => &self.people.team(workflow.task(task).team).members,
            None => &NOBODY,
        }
    }
}

impl Builder<'_> {
    /// How many things have gone wrong so far, reported or not.
    fn errors(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
            + self.symbols.failures
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }
}

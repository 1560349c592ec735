//! The stages that build a program, in order.

use super::builder::Builder;
use super::checked::Program;
use super::symbols::Symbols;
use super::unknown_names;
use crate::calendar::Clock;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{Files, Source, Sources};
use crate::syntax::ast;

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
        memberships: Vec::new(),
        symbols: Symbols::default(),
        diagnostics: Vec::new(),
        clock: Clock::default(),
        first_date: None,
        calendar_room: limits::OCCURRENCES as usize,
        calendar_files: Default::default(),
        recurrence_steps: limits::RECURRENCE_STEPS,
    };
    let parsed = builder.parse_all(damage);
    let trees: Vec<&ast::File> = parsed.iter().map(|(_, tree)| &**tree).collect();
    let damaged = builder.symbols.incomplete || trees.iter().any(|tree| tree.timing_damaged);
    let errors_before = builder.errors();

    let window = builder.window(&trees, window);
    let mut people = builder.people(&trees);
    let (mut reb, calendars) = builder.reb(&trees, &people);
    let errors_before_flow = builder.errors();
    let workflow = builder.workflow(&trees, &mut people, (&mut reb, &calendars));
    let flow_is_whole = !damaged && builder.errors() == errors_before_flow;
    builder.posts(&people, &mut reb);
    let mut timing_is_sound = !damaged && builder.errors() == errors_before;

    builder.check_exclusive_roles(&trees, &people);
    let (policies, templates) = builder.policies(&trees, workflow.as_ref());
    let tests = builder.scenarios(&trees, workflow.is_some());
    if let Some(workflow) = &workflow {
        timing_is_sound &= builder.demand_window(&trees, workflow, window.is_some(), damaged);
        if timing_is_sound {
            builder.warn_always_enabled(&trees, &reb, &people, workflow);
            builder.warn_unused_hours(&trees, &reb, &people);
        }
        if let Some(window) = window.filter(|_| timing_is_sound) {
            builder.warn_dropped_occurrences(&trees, &reb, window.period);
            builder.warn_of_until_after_one_day(&trees);
            builder.warn_of_days_in_working_time((workflow, &people), &reb, window.period);
        }
        if timing_is_sound && window.is_none() {
            builder.warn_dates_passed_over(&reb, workflow.name_span);
        }
    }

    let Builder { sources, links, staff_lists, mut symbols, mut diagnostics, clock, .. } = builder;
    diagnostics.append(&mut symbols.duplicates);
    diagnostics.extend(unknown_names::errors(&symbols, workflow.as_ref(), &sources));
    let mut units = vec![3600; sources.iter().count()];
    for (file, tree) in &parsed {
        units[*file as usize] = tree.unit;
    }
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

//! What a name means, shown on hover; and start times as inlay hints.

use super::requests::Cursor;
use super::{position, range};
use crate::analysis::Analysis;
use crate::calendar::{Clock, DAY, Interval, Shift, duration};
use crate::policy::id;
use crate::program::{Definition, Program, RoleId, Symbol, TaskId};
use crate::source::text::{count, list, printable, quote, shorten};
use crate::source::{Sources, Span};
use lsp_types as lsp;

const MOST_RULES: usize = 12;
const MOST_INTERVALS: usize = 5;

/// A message as Markdown. What it has in backticks is code; all else is escaped, so that no name
/// can turn into markup.
fn markdown(text: &str) -> String {
    let escape = |part: &str| {
        part.chars()
            .flat_map(|c| "\\*_[]<>&#|~!".contains(c).then_some('\\').into_iter().chain([c]))
            .collect::<String>()
    };
    let parts: Vec<&str> = text.split('`').collect();
    let part = |(index, part): (usize, &&str)| {
        if index % 2 == 1 && index + 1 < parts.len() && !part.is_empty() {
            format!("`{part}` ")
        } else {
            escape(part)
        }
    };
    printable(&parts.iter().enumerate().map(part).collect::<String>())
        .replace("`  ", "` ")
        .replace("` ,", "`,")
        .replace("` .", "`.")
}

fn code(text: &str) -> String {
    format!("```pol\n{}\n```", printable(&shorten(text, 400)).replace("```", "'''"))
}

/// The comment on the lines just above a declaration.
pub fn comment(sources: &Sources, declaration: Span) -> Option<String> {
    let source = sources.get(declaration.file);
    let above = (0..source.line_of(declaration.start as usize)).rev();
    let mut lines: Vec<&str> = above
        .map_while(|line| source.text[source.line_range(line)].trim().strip_prefix("//"))
        .map(str::trim)
        .take(40)
        .collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join(" "))
}

pub fn hover(cursor: &Cursor) -> Option<lsp::Hover> {
    let analysis = cursor.job.soon();
    let program = analysis.map_or_else(|| cursor.job.program(), |analysis| &analysis.program);
    let around = program.policies.iter().position(|policy| policy.extent.touches(0, cursor.offset));
    let (mut paragraphs, span) = match cursor.symbol(program) {
        Some((symbol, span)) => {
            (describe(program, analysis, &program.symbols.all[symbol]), Some(span))
        }
        None => (vec![code(&format!("policy {}", program.policies[around?].name))], None),
    };
    let named = cursor.symbol(program).map(|(symbol, _)| &program.symbols.all[symbol]);
    let policy = match named.map(|symbol| (symbol.definition, &symbol.name)) {
        Some((Definition::Policy, name)) => {
            program.policies.iter().position(|policy| policy.name == *name)
        }
        Some((Definition::Template(_), name)) => {
            around.filter(|&policy| program.policies[policy].name == *name)
        }
        Some(_) => None,
        None => around,
    };
    paragraphs.extend(analysis.zip(policy).and_then(|(analysis, policy)| rules(analysis, policy)));
    let contents = lsp::HoverContents::Markup(lsp::MarkupContent {
        kind: lsp::MarkupKind::Markdown,
        value: paragraphs.join("\n\n"),
    });
    Some(lsp::Hover { contents, range: span.map(|span| range(&cursor.source, span.range())) })
}

fn describe(program: &Program, analysis: Option<&Analysis>, symbol: &Symbol) -> Vec<String> {
    let people = &program.people;
    let heading = match symbol.definition {
        Definition::Template(index) => format!("template {}", program.templates[index].signature()),
        Definition::Task(_) | Definition::Calendar(_) => {
            program.sources.text(symbol.extent).split_whitespace().collect::<Vec<_>>().join(" ")
        }
        definition => format!("{} {}", definition.noun(), symbol.name),
    };
    let facts = match symbol.definition {
        Definition::Task(task) => describe_task(program, analysis, task),
        Definition::Block(block) => program
            .workflow
            .iter()
            .map(|workflow| format!("Holds {}.", count(workflow.block(block).task_count(), "task")))
            .collect(),
        Definition::Role(role) => {
            let members = list(people.names(&people.role(role).members).map(quote), "and");
            vec![
                format!("Members: {}.", if members.is_empty() { "none" } else { &members }),
                role_hours(program, role),
            ]
        }
        Definition::User(user) => vec![format!(
            "Roles: {}.",
            list(
                people
                    .roles
                    .iter()
                    .filter(|role| role.members.contains(user.index()))
                    .map(|role| quote(&role.name)),
                "and"
            )
        )],
        Definition::Calendar(index) => vec![intervals(program, |period| {
            program.reb.occurrences(&program.calendars[index], &program.clock.zone, period).ok()
        })],
        _ => Vec::new(),
    };
    let documented = symbol.definition.namespace().is_some()
        && !matches!(symbol.definition, Definition::User(_));
    let text =
        comment(&program.sources, symbol.extent).filter(|_| documented).into_iter().chain(facts);
    [code(&heading)].into_iter().chain(text.map(|text| markdown(&text))).collect()
}

fn describe_task(program: &Program, analysis: Option<&Analysis>, id: TaskId) -> Vec<String> {
    let Some(task) = program.workflow.as_ref().map(|workflow| workflow.task(id)) else {
        return Vec::new();
    };
    let (people, clock) = (&program.people, &program.clock);
    let users = list(people.names(&people.team(task.team).members).map(quote), "or");
    let who = if task.automatic {
        "the system"
    } else if users.is_empty() {
        "nobody"
    } else {
        &users
    };
    let mut facts = vec![format!(
        "Takes {} to {}, and may be done by {who}.",
        duration::show(task.low()),
        duration::show(task.high())
    )];
    let window = analysis
        .and_then(|analysis| Some(analysis.timing.fixed()?.schedule()?.1[task.start as usize]));
    facts.extend(
        window
            .map(|window| format!("Safe start: {}.", clock.range(window.earliest, window.latest))),
    );
    facts.extend(
        analysis
            .and_then(|analysis| analysis.staffing.plan()?.0.users[id.index()])
            .map(|user| format!("In the staffing plan: {}.", quote(people.user_name(user)))),
    );
    facts
}

fn role_hours(program: &Program, role: RoleId) -> String {
    if program.reb.events.iter().all(|event| event.role != role) {
        return "Always enabled.".to_owned();
    }
    intervals(program, |period| {
        Some(program.reb.shifts(&program.clock.zone, period).ok()?.0.swap_remove(role.index()))
    })
}

/// The first intervals in the window, or those of the coming year if there is no window.
fn intervals(program: &Program, within: impl Fn(Interval) -> Option<Vec<Shift>>) -> String {
    let today = || jiff::Timestamp::now().as_second() / DAY * DAY;
    let period = program.window.map_or_else(
        || Interval { from: today(), to: today() + 366 * DAY },
        |window| window.period,
    );
    let (clock, shifts) =
        (Clock { origin: Some(0), ..program.clock.clone() }, within(period).unwrap_or_default());
    let shown: Vec<String> = shifts
        .iter()
        .take(MOST_INTERVALS)
        .map(|shift| clock.range(shift.from, Some(shift.to)))
        .collect();
    match shifts.len().saturating_sub(MOST_INTERVALS) {
        _ if shifts.is_empty() => "No interval in the window.".to_owned(),
        0 => format!("Next intervals: {}.", shown.join("; ")),
        more => format!("Next intervals: {}; and {more} more.", shown.join("; ")),
    }
}

/// The policy's rules, each with its meaning.
fn rules(analysis: &Analysis, policy: usize) -> Option<String> {
    let workflow = analysis.program.workflow.as_ref()?;
    let own = || analysis.rules.all.iter().enumerate().filter(|(_, rule)| rule.policy == policy);
    let item = |(index, rule): (usize, &crate::policy::Rule)| {
        let notation = markdown(&format!("`{}`", shorten(&rule.notation(workflow), 300)));
        format!(
            "- **{}** {notation} \n  {}",
            id(index),
            markdown(&format!(
                "{}.",
                rule.sentence(&rule.targets, workflow, &analysis.program.clock)
            ))
        )
    };
    let mut items: Vec<String> = own().take(MOST_RULES).map(item).collect();
    items.extend(
        Some(own().count().saturating_sub(MOST_RULES))
            .filter(|&more| more > 0)
            .map(|more| format!("- and {}", count(more, "more rule"))),
    );
    Some(if items.is_empty() { "No rules.".to_owned() } else { items.join("\n") })
}

/// After each task, when it can safely start.
pub fn hints(cursor: &Cursor, asked: lsp::Range) -> Option<Vec<lsp::InlayHint>> {
    let analysis = cursor.job.soon()?;
    let (workflow, timing) = (analysis.program.workflow.as_ref()?, analysis.timing.fixed()?);
    let Some((_, windows)) = timing.schedule() else { return Some(Vec::new()) };
    let hints = workflow.tasks.iter().filter(|task| task.span.file == 0).filter_map(|task| {
        let (window, position) =
            (windows.get(task.start as usize)?, position(&cursor.source, task.span.end as usize));
        let label =
            format!("starts {}", analysis.program.clock.range(window.earliest, window.latest))
                .into();
        let hint = lsp::InlayHint {
            position,
            label,
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        };
        (asked.start.line..=asked.end.line).contains(&position.line).then_some(hint)
    });
    Some(hints.collect())
}

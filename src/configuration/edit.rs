//! Writes changes to the model back as edits to the source, each with words for what it does.

use super::change::{Adjustable, Change, ChangedModel, End, whole_days};
use crate::calendar::duration::show;
use crate::calendar::{Clock, DAY, Days, Part, Pattern, Period, RoleEvent, WEEKDAYS, Wall};
use crate::diagnostic::{Edit, Fix};
use crate::ids::{BlockId, LimitId, TaskId};
use crate::program::{BlockKind, Program, Workflow};
use crate::source::Span;
use crate::source::text::{count, list, quote};
use crate::syntax::ast::Range;
use crate::syntax::spell_name;

struct DescribedEdit {
    message: String,
    edit: Edit,
}

/// The fix that makes these changes in the text. Whether it helps is for the caller to check.
pub fn fix_for(program: &Program, workflow: &Workflow, changes: &[Change]) -> Fix {
    let model = ChangedModel::new(program, workflow, changes);
    let added_lines = &model.reb.events[program.reb.events.len()..];
    let mut new_lines = added_lines.iter().zip(&model.reb.parts[program.reb.parts.len()..]);
    let (mut messages, mut edits) = (Vec::new(), Vec::new());
    for &Change { what, by } in changes {
        let described = match what {
            Adjustable::CalendarPart { part, end, enables } => {
                let noun = if enables { "the shift" } else { "the break" };
                part_edit(program, (&model.reb.parts[part], noun), end, enables, by)
            }
            Adjustable::OwnPart { line, part, end } => {
                own_edit(program, &program.reb.events[line], &model.reb.parts[part], end, by)
            }
            Adjustable::Overtime { .. } | Adjustable::WeeklyHours { .. } => {
                new_lines.next().and_then(|(line, part)| new_line_edit(program, line, part))
            }
            Adjustable::Rounds(repeat) => rounds_edit(&model, repeat),
            Adjustable::Window => window_edit(&model),
            Adjustable::Limit { limit, end } => limit_edit(&model, limit, end),
            Adjustable::TaskDuration(task) => Some(task_edit(&model, task)),
        };
        if let Some(DescribedEdit { message, edit }) = described {
            messages.push(message);
            edits.push(edit);
        }
    }
    Fix { message: list(messages, "and"), edits: one_for_each_place(edits) }
}

/// Both ends of one range make the same edit, and two new lines may go in at one place.
fn one_for_each_place(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    let mut merged: Vec<Edit> = Vec::new();
    for edit in edits {
        match merged.last_mut() {
            Some(last) if last.span == edit.span => last.text += &edit.text,
            _ => merged.push(edit),
        }
    }
    merged
}

fn window_edit(model: &ChangedModel) -> Option<DescribedEdit> {
    let (_, span) = model.program.window?.written?;
    let text = model.program.clock.zone.literal(model.window?.to);
    let message = format!("extend the window to {text}");
    Some(DescribedEdit { message, edit: Edit { span, text } })
}

fn limit_edit(model: &ChangedModel, limit: LimitId, end: End) -> Option<DescribedEdit> {
    let (old, new) = (model.original.limit(limit), model.workflow.limit(limit));
    let allowed = match end {
        End::Lower => format!("as little as {}", old.show(new.range.low?)),
        End::Upper => format!("up to {}", old.show(new.range.high?)),
    };
    let line = model.program.sources.line_number(old.span);
    Some(DescribedEdit {
        message: format!("let the `{}` on line {line} allow {allowed}", old.kind.word()),
        edit: range_edit(model.program, (old.range, new.range), |seconds| old.show(seconds)),
    })
}

fn task_edit(model: &ChangedModel, task: TaskId) -> DescribedEdit {
    let (old, new) = (model.original.task(task), model.workflow.task(task));
    DescribedEdit {
        message: format!("let {} take at most {}", quote(&old.name), old.show(new.high())),
        edit: range_edit(model.program, (old.range, new.range), |seconds| old.show(seconds)),
    }
}

/// `part` is as it is after the change.
fn own_edit(
    program: &Program,
    line: &RoleEvent,
    part: &Part,
    end: End,
    by: i64,
) -> Option<DescribedEdit> {
    let user = quote(program.people.user_name(line.user()?));
    let Some((first, last)) = whole_days(part) else {
        let noun = format!("{user}'s {}", if line.enable { "shift" } else { "absence" });
        return part_edit(program, (part, &noun), end, line.enable, by);
    };
    let [first, last] = [first, last].map(|day| Wall(day * DAY).civil().date());
    let message = match end {
        End::Lower => format!("begin {user}'s leave on {first}"),
        End::Upper => format!("end {user}'s leave on {last}"),
    };
    let text = if first == last { first.to_string() } else { format!("{first}..{last}") };
    Some(DescribedEdit { message, edit: Edit { span: part.span, text } })
}

/// `part` is as it is after the change, and comes with what to call it.
fn part_edit(
    program: &Program,
    (part, noun): (&Part, &str),
    end: End,
    enables: bool,
    by: i64,
) -> Option<DescribedEdit> {
    let what = format!("{noun} on line {}", program.sources.line_number(part.span));
    let (message, span, text) = match (&part.pattern, end) {
        (&Pattern::Daily { from, .. }, End::Lower) => {
            let text = Clock::hours_and_minutes(from);
            (format!("start {what} at {text}"), part.from_span.unwrap_or(part.span), text)
        }
        (&Pattern::Daily { to, .. }, End::Upper) => {
            let text = Clock::hours_and_minutes(if to > DAY { to - DAY } else { to });
            let message = if enables {
                format!("extend {what} to {text}")
            } else {
                format!("end {what} at {text}")
            };
            (message, part.to_span.unwrap_or(part.span), text)
        }
        (&Pattern::Periodic { length, .. }, _) => {
            let (count, period) = length.unwrap_or((1, Period::Hours));
            let verb = if enables { "extend" } else { "shorten" };
            let message = format!("{verb} {what} by {}", show(by));
            match part.to_span {
                Some(span) => (message, span, format!("{count}.{period:?}")),
                None => (message, part.span.after(), format!(" |> {count}.{period:?}")),
            }
        }
        (Pattern::Events(_), _) => return None,
    };
    Some(DescribedEdit { message, edit: Edit { span, text } })
}

/// Writes the new line before the role's first, in the same layout.
fn new_line_edit(program: &Program, line: &RoleEvent, part: &Part) -> Option<DescribedEdit> {
    let Pattern::Daily { ref days, from, to } = part.pattern else { return None };
    let days = match *days.first()? {
        Days::Dates(day, _) => Wall(day * DAY).civil().date().to_string(),
        Days::Weekdays(mask) => weekdays(mask),
        Days::Every { .. } | Days::Monthly(..) => return None,
    };
    let role = &program.people.role(line.role()?).name;
    let mut text = format!("enable {} during {days}", spell_name(role));
    let mut message = format!("enable {} round the clock", quote(role));
    let members = &program.people.role(line.role()?).members;
    if let [only] = program.people.names(members).take(2).collect::<Vec<_>>()[..] {
        message += &format!(" (with {} always on call)", quote(only));
    }
    if days != "daily" || to - from < DAY {
        let [from, to] = [from, to % DAY].map(Clock::hours_and_minutes);
        text += &format!(" {from}-{to}");
        message = format!("also enable {} from {from} to {to} on {days}", quote(role));
    }
    if line.priority != 0 {
        text += &format!(" priority {}", line.priority);
    }
    let (source, at) = (program.sources.get(line.span.file), line.span.start as usize);
    let before = &source.text[source.line_range(source.line_of(at)).start..at];
    if before.trim().is_empty() {
        text += &format!("{}{before}", source.newline());
    } else {
        text.push(' ');
    }
    Some(DescribedEdit { message, edit: Edit { span: line.span.before(), text } })
}

/// The days of a mask whose bit 0 is Monday, as a calendar writes them.
fn weekdays(mask: u8) -> String {
    if mask == 0x7F {
        return "daily".to_owned();
    }
    let days = WEEKDAYS.iter().enumerate().filter(|(day, _)| mask >> day & 1 == 1);
    days.map(|(_, name)| *name).collect::<Vec<_>>().join(", ")
}

fn rounds_edit(model: &ChangedModel, repeat: BlockId) -> Option<DescribedEdit> {
    let block = model.workflow.block(repeat);
    let BlockKind::Repeat { rounds, .. } = block.kind else { return None };
    let name = if block.is_named() {
        quote(&block.name)
    } else {
        format!("the `repeat` on line {}", model.program.sources.line_number(block.span))
    };
    Some(DescribedEdit {
        message: format!("let {name} have {}", count(rounds.count as usize, "round")),
        edit: Edit { span: rounds.span, text: rounds.count.to_string() },
    })
}

/// Rewrites a range, keeping the text of an end that stays, and bare numbers where they fit.
fn range_edit(program: &Program, (old, new): (Range, Range), show: impl Fn(i64) -> String) -> Edit {
    let unit = program.units[old.span.file as usize];
    let bare = !program.sources.text(old.span).replace("inf", "").contains(char::is_alphabetic);
    let write = |span: Span, old: Option<i64>, new: Option<i64>| match new {
        Some(seconds) if new != old && (seconds == 0 || (bare && seconds % unit == 0)) => {
            (seconds / unit).to_string()
        }
        Some(seconds) if new != old => show(seconds),
        _ => program.sources.text(span).to_owned(),
    };
    let low = write(old.low_span, old.low, new.low);
    let high = write(old.high_span, old.high, new.high);
    let single = old.low_span == old.span && new.low == new.high;
    Edit { span: old.span, text: if single { high } else { format!("[{low}, {high}]") } }
}

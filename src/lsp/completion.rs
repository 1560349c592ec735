//! Completion: the names and keywords that may stand at the cursor.

use super::context::Context;
use super::cursor::Cursor;
use super::flow_offers;
use super::markup::comment;
use super::positions::range;
use super::signature::built_in;
use crate::calendar::Zone;
use crate::program::{Definition, Namespace, Program, STANDARD_LIBRARY};
use crate::syntax::{spell_name, unquote};
use lsp_types::{self as lsp, CompletionItemKind as Kind};

/// The kinds of declared name, by their nouns, and the keywords that may stand at the cursor.
type Offer = (&'static [&'static str], &'static [&'static str]);

const POINTS: &[&str] = &["start", "end", "split", "join", "origin"];
const CONDITIONS: &[&str] =
    &["hasStarted", "hasEnded", "hasExecuted", "precedes", "concurrent", "not"];
const CALENDARS: Offer = (
    &["calendar"],
    &[
        "daily",
        "Mon-Fri",
        "Sat, Sun",
        "all.Days",
        "all.Weeks",
        "first day of month",
        "last day of month",
        "last Mon-Fri of month",
        "load",
    ],
);

/// What carries on a calendar that is half written.
fn within_calendar(context: &Context) -> Option<Offer> {
    let line = context.line();
    let start = line.iter().position(|&word| match (context.block, word) {
        ("reb" | "workflow", "during") => true,
        ("workflow", "of") => line[0] == "require",
        ("", "=") => line[0] == "calendar",
        _ => false,
    })?;
    let is_place = |word: &str| matches!(word, "first" | "second" | "third" | "fourth" | "last");
    let days = line[start + 1..].rsplit(|&word| word == ",").next()?;
    Some(match *days {
        [] => CALENDARS,
        [place] if is_place(place) => {
            (&[], &["day", "Mon-Fri", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"])
        }
        [place, _] | [place, _, "-", _] if is_place(place) && !is_clause(days[1]) => {
            (&[], &["of month"])
        }
        [place, .., "of"] if is_place(place) => (&[], &["month"]),
        [_, "-", _, "-", _] | [_, "-", _, "-", _, "-", _, "-", _] => match context.block {
            "reb" => (&[], &["every", "from", "until", "priority", "timezone"]),
            _ => (&[], &["every"]),
        },
        [.., "load" | "every"] => (&[], &[]),
        _ => return None,
    })
}

fn is_clause(word: &str) -> bool {
    matches!(word, "from" | "until" | "priority" | "timezone")
}

/// Nothing where it depends on the blocks of the workflow.
fn offer(context: &Context, program: &Program) -> Option<Offer> {
    let (last, line) = (context.token(1), context.line());
    if let Some(offer) = within_calendar(context) {
        return Some(offer);
    }
    Some(match (context.block, context.call) {
        ("", Some(_)) if context.before.first() == Some(&"template") => {
            (&[], if last == ":" { &["task", "tasks", "duration"] } else { &[] })
        }
        (_, Some(("start" | "end", _))) => (&["task", "event", "block", "variable"], &[]),
        ("", Some(_)) => (&["task", "block", "variable"], &[]),
        (_, Some(("split" | "join", _))) => (&["block"], &[]),
        (_, Some((name, argument))) if built_in(name).is_some() => (
            if built_in(name).and_then(|all| all.get(argument)) == Some(&"user") {
                &["variable"]
            } else {
                &["task", "variable"]
            },
            &[],
        ),
        ("", _) => match context.list_head() {
            "apply" => (&["template"], &[]),
            "overrides" => (&["policy", "template"], &[]),
            "import" => (&["module"], &[]),
            "adaptive" => (&[], &["workflow"]),
            "timezone" => (&["zone"], &[]),
            "unit" => (&[], &["seconds", "minutes", "hours", "days"]),
            "=" => CALENDARS,
            _ if line.first().is_some_and(|word| matches!(*word, "policy" | "apply")) => {
                (&[], &["overrides"])
            }
            _ => (
                &[],
                &[
                    "import",
                    "unit",
                    "timezone",
                    "window",
                    "roles",
                    "calendar",
                    "reb",
                    "workflow",
                    "adaptive workflow",
                    "policy",
                    "template",
                    "apply",
                    "test",
                ],
            ),
        },
        ("roles", _) => match context.list_head() {
            "exclusive" if !line.is_empty() || last == "," => (&["role"], &[]),
            "inherits" => (&["role"], &[]),
            ":" => (&["user"], &[]),
            _ => (&[], if line.is_empty() { &["load", "exclusive"] } else { &["inherits"] }),
        },
        ("reb", _) => match (context.token(2), context.list_head()) {
            (_, "enable" | "disable") => (&["role", "user"], &[]),
            (_, "with" | "in") => (&["role"], &[]),
            (_, "timezone") => (&["zone"], &[]),
            (_, "during") => CALENDARS,
            ("enable" | "disable", _) if is_user(program, last) => (&[], &["during", "with", "in"]),
            ("enable" | "disable" | "in", _) => (&[], &["during", "with"]),
            _ => (
                &[],
                if line.is_empty() || last == "{" {
                    &["enable", "disable"]
                } else {
                    &["from", "until", "priority", "timezone"]
                },
            ),
        },
        ("workflow", _) => match (flow_offers::current_item(context), context.list_head()) {
            (_, "by") => (&["role"], &["system"]),
            (_, "during") => CALENDARS,
            (["require", ..], "of") => CALENDARS,
            (["require", ..], "require" | "to") => (&[], POINTS),
            _ => return None,
        },
        ("test", _) => match last {
            "starts" | "ends" | "start" | "end" => (&["task"], &[]),
            "cannot" => (&[], &["start", "end"]),
            _ if line.is_empty() || last == "{" => (&[], &["at"]),
            _ if last.starts_with(|c: char| c.is_ascii_digit()) => {
                (&["user", "event"], &["system"])
            }
            _ if is_event(program, last) => (&[], &["happens"]),
            _ => (&[], &["starts", "ends", "cannot start", "cannot end"]),
        },
        _ => match last {
            "in" => (&["block", "variable"], &["A"]),
            "if" | "and" | "or" | "not" | "(" => (&["variable"], CONDITIONS),
            "=" | "≠" | "," => (&["variable", "task"], &[]),
            "before" | "after" | "from" | "at" => (&["variable"], POINTS),
            ")" if !line.is_empty() => (
                &[],
                &[
                    "then",
                    "and",
                    "or",
                    "if",
                    "before",
                    "strictly before",
                    "after",
                    "from",
                    "at",
                    "except at",
                    "else",
                ],
            ),
            _ => (&[], &["for all", "if", "in", "then", "else", "cannotStart", "cannotEnd"]),
        },
    })
}

fn is_user(program: &Program, word: &str) -> bool {
    program.symbols.find(Namespace::User, &unquote(word)).is_some()
}

fn is_event(program: &Program, word: &str) -> bool {
    let name = unquote(word);
    matches!(program.symbols.definition(Namespace::Flow, &name), Some(Definition::Await(_)))
        && program.symbols.find(Namespace::User, &name).is_none()
}

pub fn complete(cursor: &Cursor) -> Option<Vec<lsp::CompletionItem>> {
    let (context, program) =
        (Context::new(&cursor.source.text, cursor.offset)?, cursor.job.program());
    let typed = &cursor.source.text[context.word_start..cursor.offset];
    // An editor may have closed the quotes already.
    let end = cursor.offset
        + usize::from(
            typed.starts_with('"') && cursor.source.text[cursor.offset..].starts_with('"'),
        );
    let item = |label: &str, text: String, kind: Kind| lsp::CompletionItem {
        label: label.to_owned(),
        kind: Some(cursor.workspace.client.completion_kinds.completion(kind)),
        filter_text: typed.starts_with('"').then(|| format!("\"{label}")),
        text_edit: Some(
            lsp::TextEdit::new(range(&cursor.source, context.word_start..end), text).into(),
        ),
        ..lsp::CompletionItem::default()
    };

    let keyword = |&keyword: &&str| item(keyword, keyword.to_owned(), Kind::KEYWORD);

    let mut items = Vec::new();
    let Some((nouns, keywords)) = offer(&context, program) else {
        let offer = flow_offers::offer(&context, program, cursor.offset);
        for (name, noun) in offer.names {
            let detail = Some(noun.to_owned());
            items.push(lsp::CompletionItem {
                detail,
                ..item(&name, spell_name(&name), Kind::VALUE)
            });
        }
        items.extend(offer.keywords.iter().map(keyword));
        return Some(items);
    };
    for &noun in nouns {
        match noun {
            "variable" if !context.block.is_empty() => items.extend(
                context
                    .variables()
                    .into_iter()
                    .map(|name| item(name, name.to_owned(), Kind::VARIABLE)),
            ),
            "module" => items.extend(
                STANDARD_LIBRARY.map(|(module, _)| item(module, module.to_owned(), Kind::MODULE)),
            ),
            "zone" => items.extend(
                Zone::all_names()
                    .iter()
                    .map(|zone| item(zone, format!("\"{zone}\""), Kind::CONSTANT)),
            ),
            _ => {}
        }
        let visible = |&(index, symbol): &(usize, &crate::program::Symbol)| {
            symbol.definition.noun() == noun
                && symbol.definition.namespace().is_some_and(|namespace| {
                    program.symbols.find(namespace, &symbol.name) == Some(index)
                })
        };
        items.extend(program.symbols.all.iter().enumerate().filter(visible).map(|(_, symbol)| {
            let (kind, detail) = match symbol.definition {
                Definition::Template(index) => {
                    (Kind::FUNCTION, program.templates[index].signature())
                }
                Definition::Role(_) => (Kind::CLASS, noun.to_owned()),
                _ => (Kind::VALUE, noun.to_owned()),
            };
            let documentation = match symbol.definition {
                Definition::User(_) => None,
                _ => comment(&program.sources, symbol.extent).map(lsp::Documentation::String),
            };
            lsp::CompletionItem {
                detail: Some(detail),
                documentation,
                ..item(&symbol.name, spell_name(&symbol.name), kind)
            }
        }));
    }
    items.extend(keywords.iter().map(keyword));
    Some(items)
}

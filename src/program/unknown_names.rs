//! The error for a name that is not declared, and what may have been meant by it.

use super::standard_library::STANDARD_LIBRARY;
use super::symbols::{Definition, Namespace, Symbol, Symbols, Unknown};
use super::workflow::{BlockKind, Workflow};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::limits;
use crate::source::text::{closest, list, normalize, quote};
use crate::source::{Sources, Span};
use crate::syntax::spell_name;
use rustc_hash::FxHashSet;

/// What a `reb` line names.
pub const ROLE_OR_USER: &str = "role or user";

fn is_separator(c: char) -> bool {
    c.is_whitespace() || (c.is_ascii_punctuation() && c != '_') || "“”‘’".contains(c)
}

/// One error for each unknown name, however often it is used. A name that may be declared in text
/// which could not be read gets none.
pub fn errors(
    symbols: &Symbols,
    workflow: Option<&Workflow>,
    sources: &Sources,
) -> Vec<Diagnostic> {
    if symbols.incomplete {
        return Vec::new();
    }
    let skipped: Vec<_> =
        symbols.skipped.iter().map(|&span| normalize(sources.text(span))).collect();
    let words: FxHashSet<&str> = skipped.iter().flat_map(|text| text.split(is_separator)).collect();
    let mut misses = Vec::new();
    for ((namespace, name), unknown) in &symbols.unknown {
        let is_person = matches!(namespace, Namespace::Role | Namespace::User);
        let is_skipped = !skipped.is_empty()
            && name.split(is_separator).all(|word| word.is_empty() || words.contains(word));
        if !(is_skipped || (is_person && symbols.people_incomplete)) {
            misses.push(Miss { symbols, workflow, namespace: *namespace, name, unknown });
        }
    }
    misses.sort_by_key(|miss| miss.unknown.spans[0]);
    misses.iter().take(limits::DIAGNOSTICS + 1).map(|miss| miss.error(sources)).collect()
}

struct Miss<'a> {
    symbols: &'a Symbols,
    workflow: Option<&'a Workflow>,
    namespace: Namespace,
    name: &'a str,
    unknown: &'a Unknown,
}

impl Miss<'_> {
    fn error(&self, sources: &Sources) -> Diagnostic {
        let Unknown { spans, wanted, .. } = self.unknown;
        let message = format!("there is no {wanted} named {}", quote(self.name));
        let mut diagnostic = Diagnostic::new(Code::UnknownName, message, spans[0], "not declared");
        for &span in spans[1..].iter().take(4) {
            diagnostic = diagnostic.label(span, "also used here");
        }
        if let Some(module) = self.standard_module() {
            let source = sources.get(spans[0].file);
            let is_heading = |line: &&str| {
                line.ends_with('\n') && (line.starts_with("//") || line.trim().is_empty())
            };
            let at = source.text.split_inclusive('\n').take_while(is_heading).map(str::len).sum();
            return diagnostic.fix(
                format!("it is in the standard library: add `import {module}`"),
                Span::new(spans[0].file, at, at),
                format!("import {module}{}", source.newline()),
            );
        }
        if let Some(text) = self.calendar_meant(sources) {
            return diagnostic.fix(format!("write {}", quote(&text)), spans[0], text);
        }
        let is_the_case = |symbol: &&Symbol| {
            matches!(symbol.definition, Definition::Case(_)) && symbol.name == self.name
        };
        if self.namespace == Namespace::Flow
            && let Some(case) = self.symbols.all.iter().find(is_the_case)
        {
            return diagnostic
                .label(case.span, "this is a case, and its name is local to its choice")
                .help("name the choice or a task, or put the case's items in a `sequence`");
        }
        let others = [Namespace::Flow, Namespace::Role, Namespace::User, Namespace::Calendar];
        let other = others.into_iter().find_map(|other| self.symbols.find(other, self.name));
        if let Some(other) = other.map(|symbol| &self.symbols.all[symbol]) {
            if self.namespace == Namespace::Flow && matches!(other.definition, Definition::Role(_))
            {
                diagnostic = diagnostic.note(
                    "a policy reaches people through a task: `A(Task)` is the members of its roles",
                );
            }
            let label = format!("this is {}, not a {wanted}", other.definition.with_article());
            diagnostic = diagnostic.label(other.span, label);
        }
        let Some((meant, text)) = self.meant(other.is_some()) else {
            diagnostic.help = self.advice();
            return diagnostic;
        };
        let edits = spans.iter().map(|&span| Edit { span, text: text.clone() }).collect();
        diagnostic.fixes.push(Fix { message: format!("write {}", quote(meant)), edits });
        diagnostic.help(format!("did you mean {}?", quote(meant)))
    }

    /// The calendar that a file's name, or a word for all hours, stands for.
    fn calendar_meant(&self, sources: &Sources) -> Option<String> {
        match self.name.to_lowercase().as_str() {
            _ if self.namespace != Namespace::Calendar => None,
            "always" | "anytime" | "everyday" | "24/7" => Some("daily".to_owned()),
            name if name.ends_with(".ics") => {
                Some(format!("load {}", sources.text(self.unknown.spans[0])))
            }
            _ => None,
        }
    }

    fn standard_module(&self) -> Option<&'static str> {
        let declaration = match self.namespace {
            Namespace::Policy => format!("\ntemplate {}(", self.name),
            Namespace::Calendar => format!("\ncalendar {} ", self.name),
            _ => return None,
        };
        let (module, _) = STANDARD_LIBRARY.iter().find(|(_, text)| text.contains(&declaration))?;
        Some(module)
    }

    /// Whether a declared thing could stand where the name does.
    fn would_fit(&self, definition: Definition) -> bool {
        match (self.unknown.wanted, definition) {
            ("task" | "event" | "template", _) => definition.noun() == self.unknown.wanted,
            ("choice", Definition::Block(block)) => self.workflow.is_some_and(|workflow| {
                matches!(workflow.block(block).kind, BlockKind::Choice | BlockKind::Optional)
            }),
            ("choice" | "duration parameter", _) | ("task or block", Definition::Await(_)) => false,
            _ => true,
        }
    }

    /// The name that this is a misspelling of, and how a program writes that. One that is right
    /// for something else, or has only two letters, is a misspelling only if the case is all that differs.
    fn meant(&self, names_something_else: bool) -> Option<(&str, String)> {
        let fits = |name: &&str| {
            self.symbols.definition(self.namespace, name).is_some_and(|found| self.would_fit(found))
        };
        let keyword = (self.unknown.wanted == "role").then_some("system");
        let users =
            self.symbols.names(Namespace::User).filter(|_| self.unknown.wanted == ROLE_OR_USER);
        let locals = self.unknown.locals.iter().map(String::as_str).chain(users);
        let candidates =
            locals.chain(self.symbols.names(self.namespace).filter(fits)).chain(keyword);
        let meant = closest(self.name, candidates)?;
        let is_far_fetched = names_something_else || self.name.chars().count() <= 2;
        if is_far_fetched && meant.to_lowercase() != self.name.to_lowercase() {
            return None;
        }
        Some((meant, if Some(meant) == keyword { meant.to_owned() } else { spell_name(meant) }))
    }

    fn advice(&self) -> Option<String> {
        let (name, wanted) = (spell_name(self.name), self.unknown.wanted);
        if self.namespace == Namespace::User && wanted != "user" {
            return Some(format!(
                "put this under a trigger such as `if hasEnded({name}, Task) then`, \
                 or introduce it with `for all {name}`"
            ));
        }
        if wanted == "choice" {
            return Some(format!(
                "an `if` follows an earlier `choice` or `optional`; \
                 where the world decides here, write `optional {name} {{ … }}`"
            ));
        }
        let is_wanted = |noun: &str| {
            noun == wanted || (wanted == ROLE_OR_USER && matches!(noun, "role" | "user"))
        };
        let alike = self.symbols.all.iter().filter(|symbol| is_wanted(symbol.definition.noun()));
        let known: Vec<String> = alike.take(9).map(|symbol| quote(&symbol.name)).collect();
        match known.len() {
            0 if self.namespace == Namespace::Role => {
                Some(format!("declare it with its members: `roles {{ {name}: Ana, Ben }}`"))
            }
            1 => Some(format!("there is only {}", known[0])),
            2..=8 => Some(format!("there are {}", list(&known, "and"))),
            _ => None,
        }
    }
}

//! Outside events in other words: `event Arrival`, `wait for Reply`, `await Reply within 3d`.

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::errors::heading::{Heading, Word, not_an_item, span_of};
use crate::syntax::errors::mistake::Mistake;
use crate::syntax::literal::spell_name;

fn is_number(word: &Word) -> bool {
    word.text.starts_with(|c: char| c.is_ascii_digit())
}

impl Mistake<'_> {
    pub(super) fn event(&self, heading: &Heading) -> Option<Diagnostic> {
        let (keyword, mut rest) = (heading.words[0], &heading.words[1..]);
        if let [Word { text: "for" | "until", .. }, after @ ..] = rest {
            rest = after;
        }
        while let [name @ .., last] = rest
            && !name.is_empty()
            && matches!(last.text, "at" | "any" | "time" | "anytime" | "whenever" | "hour")
            && rest.iter().any(|word| matches!(word.text, "any" | "anytime" | "whenever" | "at"))
        {
            rest = name;
        }
        let ends_name = |word: &Word| {
            is_number(word) || matches!(word.text, "[" | "-" | "within" | "in" | "during")
        };
        let (name, rest) = rest.split_at(rest.iter().position(ends_name).unwrap_or(rest.len()));
        let is_a_name =
            |word: &Word| word.text.starts_with(|c: char| c.is_alphabetic() || c == '"');
        let name = match name {
            _ if !name.iter().all(is_a_name) => None,
            [one] => Some(one.text.to_owned()),
            _ => span_of(name).map(|span| spell_name(self.word(span))),
        };
        let rest_of = |words: &[Word]| match span_of(words) {
            Some(span) => format!(" {}", self.word(span)),
            None => String::new(),
        };
        let timing = match rest {
            [] | [Word { text: "during", .. }, ..] => format!(" [0, 7d]{}", rest_of(rest)),
            [Word { text: "within" | "in", .. }, most, after @ ..] if is_number(most) => {
                format!(" [0, {}]{}", most.text, rest_of(after))
            }
            [Word { text: "in", .. }, after @ ..] => rest_of(after),
            _ if keyword.text == "await" => return None,
            _ => rest_of(rest),
        };
        let diagnostic = match (keyword.text, &name) {
            ("await" | "wait", None) => return None,
            ("await", _) => {
                let message = "an `await` has a name, and then a range of time";
                Diagnostic::new(Code::Syntax, message, heading.span, "no range follows the name")
            }
            ("wait", _) => {
                let message = "a `wait` is a length of time, and waits for no event";
                Diagnostic::new(Code::Syntax, message, heading.span, "names an event")
            }
            _ => not_an_item(keyword),
        };
        let help = |form: &str| {
            format!("write `{form}`, with the least and the most time until the event comes")
        };
        let Some(name) = name else { return Some(diagnostic.help(help("await Arrival [0, 7d]"))) };
        let mended = format!("await {name}{timing}");
        let diagnostic = diagnostic.help(help(&mended));
        Some(self.offer(diagnostic, format!("write `{mended}`"), heading.span, mended))
    }

    /// `await Reply [1d, 3d] by Customer`.
    pub(super) fn await_by_someone(&self, heading: &Heading) -> Option<Diagnostic> {
        let event = self.neighbour?;
        if self.words_from(event.start).next()?.text != "await" {
            return None;
        }
        let message = "an `await` ends by itself, and needs nobody";
        let diagnostic =
            Diagnostic::new(Code::Syntax, message, heading.span, "only a task has roles")
                .help("remove the `by`; if the event keeps certain hours, give them with `during`");
        Some(self.offer(diagnostic, "remove the `by`", event.after().to(heading.span), ""))
    }
}

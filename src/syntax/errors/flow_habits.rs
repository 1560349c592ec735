//! What people write in a workflow before they know how it says events, choices and rounds.

use super::mistake::Mistake;
use super::text::line_end;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::tree::Rule;
use crate::syntax::{is_comment, literal, tokens};

/// The tokens that an item has on its first line, up to any `{`.
struct Heading<'a> {
    words: Vec<(Span, &'a str)>,
    span: Span,
    has_body: bool,
}

impl<'a> Mistake<'a> {
    pub fn flow_habit(&self) -> Option<Diagnostic> {
        if self.rule != Rule::retry_flow {
            return None;
        }
        let heading = self.heading()?;
        let (first, word) = heading.words[0];
        let other_word = |meant: &str, help: &str| {
            let message = format!("a workflow has no item {}", quote(word));
            let diagnostic =
                Diagnostic::new(Code::Syntax, message, first, "not an item").help(help);
            if !self.reaches(first, meant, heading.span.end as usize) {
                return diagnostic;
            }
            diagnostic.fix(format!("write `{meant}`"), first, meant)
        };
        Some(match word {
            "if" => self.condition_on_data(&heading)?,
            "else" if heading.words.get(1).is_some_and(|&(_, next)| next == "if") => {
                Diagnostic::new(Code::Syntax, "an `else` is followed by a block", heading.span, "")
                    .help("put the second `if` inside it: `else { if Decision = Refused { … } }`")
            }
            "optional" => self.optional_item(&heading)?,
            "repeat" => self.rounds(&heading)?,
            "while" | "until" | "loop" | "do" | "for" | "foreach" | "retry" => {
                self.open_loop(&heading)
            }
            "event" | "on" | "when" | "receive" | "trigger" | "message" => other_word(
                "await",
                "an outside event is an `await`, with the least and the most time until it comes: `await Arrival [0, 7d]`",
            ),
            "switch" | "either" | "xor" | "decision" | "gateway" | "select" | "match" => {
                other_word(
                    "choice",
                    "write `choice Decision { case Approved { … } case Refused { … } }`",
                )
            }
            "break" => other_word(
                "leave",
                "`leave` goes on after the repeat, and `again` to its next round",
            ),
            "continue" | "goto" => other_word(
                "again",
                "to go back, put the items in `repeat at most 3 times { … }` and write `again`; to skip ahead, `leave` a block",
            ),
            "exit" | "return" | "abort" | "terminate" => other_word("stop", "`stop` ends the run"),
            _ => return None,
        })
    }

    fn heading(&self) -> Option<Heading<'a>> {
        let start = self.piece.start as usize;
        let (mut words, mut has_body) = (Vec::new(), false);
        for (bytes, token) in tokens(&self.text[start..line_end(self.text, start)]).take(200) {
            has_body = token == "{";
            if has_body || token == "}" || is_comment(token) {
                break;
            }
            words.push((self.span(start + bytes.start, start + bytes.end), token));
        }
        Some(Heading { span: words.first()?.0.to(words.last()?.0), words, has_body })
    }

    /// `if amount > 50000 {`.
    fn condition_on_data(&self, heading: &Heading) -> Option<Diagnostic> {
        let [_, (first, _), ..] = heading.words[..] else { return None };
        let words: Vec<&str> = heading.words.iter().map(|&(_, word)| word).collect();
        if let [_, choice, "!", "=", case] = words[..] {
            let help = format!("write `if {choice} = {case} {{}} else {{ … }}`");
            return Some(
                self.not_an_outcome(heading.span, "only `=` can follow a choice").help(help),
            );
        }
        if let [_, "not", choice] = words[..] {
            let help = format!("write `if {choice} {{}} else {{ … }}`");
            return Some(self.not_an_outcome(heading.span, "there is no `not` here").help(help));
        }
        let is_data = |word: &&str| {
            matches!(*word, "<" | ">" | "≤" | "≥" | "(" | "and" | "or" | "is")
                || word.starts_with(|c: char| c.is_ascii_digit())
        };
        if !words.iter().any(is_data) {
            return None;
        }
        let condition = first.to(heading.span);
        let name = literal::spell_name(self.word(condition));
        let diagnostic = self
            .not_an_outcome(condition, "polc knows nothing of a case's data")
            .note("whatever the data may decide, the world decides, and polc checks every outcome");
        if !heading.has_body || tokens(self.word(self.piece)).any(|(_, token)| token == "else") {
            return Some(
                diagnostic
                    .help(format!("write `choice {name} {{ case Yes {{ … }} case No {{ … }} }}`")),
            );
        }
        let help = format!(
            "write `optional {name} {{ … }}`, or a `choice` with a `case` for each outcome"
        );
        Some(diagnostic.help(help).fix(
            "make it `optional`",
            heading.span,
            format!("optional {name}"),
        ))
    }

    fn not_an_outcome(&self, span: Span, label: &str) -> Diagnostic {
        let message = "an `if` in a workflow asks how an earlier `choice` or `optional` went";
        Diagnostic::new(Code::Syntax, message, span, label)
    }

    /// `optional task Review 1h by Clerk`.
    fn optional_item(&self, heading: &Heading) -> Option<Diagnostic> {
        let &(item, "task" | "await" | "wait") = heading.words.get(1)? else { return None };
        let message = "`optional` takes a block";
        let mut diagnostic =
            Diagnostic::new(Code::Syntax, message, heading.words[0].0, "no `{` follows")
                .help(format!("write `optional {{ {} }}`", self.word(item.to(heading.span))));
        let edits = vec![
            Edit { span: item.before(), text: "{ ".to_owned() },
            Edit { span: heading.span.after(), text: " }".to_owned() },
        ];
        diagnostic.fixes.push(Fix { message: "put the item in braces".to_owned(), edits });
        Some(diagnostic)
    }

    /// `repeat max 3`, `repeat up to 3 times`, `repeat 3`, `repeat until Approved`.
    fn rounds(&self, heading: &Heading) -> Option<Diagnostic> {
        if self.at > heading.span.end as usize + 2 {
            return None;
        }
        let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        let Some(last) = heading.words.iter().rposition(|&(_, word)| is_number(word)) else {
            return Some(self.open_loop(heading));
        };
        let count = heading.words[last].1;
        let is_filler = |word: &str| {
            let word = word.to_lowercase();
            is_number(&word)
                || [
                    "max", "maximum", "up", "to", "upto", "at", "most", "atmost", "<", "=", "≤",
                    "[", ",", "(",
                ]
                .contains(&word.as_str())
        };
        let first =
            (1..=last).rev().take_while(|&index| is_filler(heading.words[index].1)).last()?;
        let span = heading.words[first].0.to(heading.span);
        let message = "the rounds of a `repeat` are written `3 times` or `at most 3 times`";
        let mut diagnostic = Diagnostic::new(Code::Syntax, message, span, "not that form");
        let mut forms = vec![format!("at most {count} times")];
        if first == last {
            forms.insert(0, format!("{count} times"));
        }
        for form in forms {
            if self.reaches(span, &form, span.end as usize) && form != self.word(span) {
                diagnostic = diagnostic.fix(format!("write `{form}`"), span, form);
            }
        }
        (!diagnostic.fixes.is_empty()).then_some(diagnostic)
    }

    /// A loop that goes on until something holds.
    fn open_loop(&self, heading: &Heading) -> Diagnostic {
        let message = "a loop is a `repeat`, with the most rounds that it may take";
        Diagnostic::new(Code::Syntax, message, heading.span, "no bound on the rounds")
            .note("without a bound no deadline could be kept; after each round, the world says whether there is another")
            .help("write `repeat at most 3 times { … }`, with your own number")
    }
}

//! An `if` that asks about data, or asks about a choice in another language's way.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::errors::heading::{Arm, Heading, Word, span_of};
use crate::syntax::errors::mistake::Mistake;
use crate::syntax::literal::spell_name;

fn not_an_outcome(span: Span, label: &str) -> Diagnostic {
    let message = "an `if` in a workflow asks how an earlier `choice` or `optional` went";
    Diagnostic::new(Code::Syntax, message, span, label)
}

fn without_parentheses<'w, 'a>(words: &'w [Word<'a>]) -> &'w [Word<'a>] {
    match words {
        [open, inner @ .., close]
            if (open.text, close.text) == ("(", ")")
                && inner.iter().all(|word| word.text != ")") =>
        {
            inner
        }
        _ => words,
    }
}

impl Mistake<'_> {
    pub(super) fn condition(&self, heading: &Heading) -> Option<Diagnostic> {
        let mut written = &heading.words[1..heading.bare_item().unwrap_or(heading.words.len())];
        if let [rest @ .., last] = written
            && matches!(last.text, "then" | ":")
        {
            written = rest;
        }
        let words = without_parentheses(written);
        let subject = words.iter().find(|word| !matches!(word.text, "not" | "!" | "("))?.text;
        if self.declares(subject)
            || subject.split_once('.').is_some_and(|(choice, _)| self.declares(choice))
        {
            return self
                .missing_braces(heading)
                .or_else(|| self.condition_on_choice(heading, words));
        }
        // A lone name may be that of a choice which is misspelt, or still to be written.
        if heading.words.len() == 2 && !heading.speaks_of_data() {
            return None;
        }
        self.condition_on_data(heading, words)
    }

    /// Whether a choice or an `optional` of this name is written before the piece.
    fn declares(&self, name: &str) -> bool {
        let before = &self.text[..self.piece.start as usize];
        !name.is_empty()
            && before.match_indices(name).any(|(at, _)| {
                let ahead = before[..at].trim_end();
                (ahead.ends_with("choice") || ahead.ends_with("optional"))
                    && before[at + name.len()..].trim_start().starts_with('{')
            })
    }

    /// `if Decision == Approved`, `if not Large`, `if Decision = Returned or …`.
    fn condition_on_choice(&self, heading: &Heading, words: &[Word]) -> Option<Diagnostic> {
        let texts: Vec<&str> = words.iter().map(|word| word.text).collect();
        let span = span_of(&heading.words[1..])?;
        let (outcome, is_negated) = match texts[..] {
            [one] if one.starts_with('"') => (one.to_owned(), false),
            [one] => (one.replacen('.', " = ", 1), false),
            [choice, "=" | "is", case] | [choice, "=", "=", case] => {
                (format!("{choice} = {case}"), false)
            }
            ["not" | "!", optional] => (optional.to_owned(), true),
            [choice, "≠", case]
            | [choice, "!", "=", case]
            | [choice, "<", ">", case]
            | [choice, "is", "not", case]
            | ["not", choice, "=", case] => (format!("{choice} = {case}"), true),
            _ if texts.iter().any(|&word| matches!(word, "or" | "|" | "and" | "&")) => {
                let help =
                    "for `and`, put one `if` inside another; for `or`, write an `if` for each";
                return Some(not_an_outcome(span, "more than one outcome").help(help));
            }
            _ => return None,
        };
        if !is_negated {
            if outcome == self.word(span) {
                return None;
            }
            let message = "an `if` is written `if Choice = Case { … }` or `if Optional { … }`";
            let help = format!("write `if {outcome} {{ … }}`");
            let diagnostic = Diagnostic::new(Code::Syntax, message, span, "not that form");
            return Some(self.offer(diagnostic.help(&help), help, span, outcome));
        }
        let message = "an `if` names the outcome that was taken, and `else` stands for the others";
        let diagnostic = Diagnostic::new(Code::Syntax, message, span, "cannot be negated")
            .help(format!("write `if {outcome} {{}} else {{ … }}`"));
        let (last, mended) = match self.arms().as_deref() {
            Some([then]) => (then.body, format!("{outcome} {{}} else {}", self.word(then.body))),
            Some([then, otherwise]) if otherwise.condition.is_empty() => {
                let [first, second] = [otherwise, then].map(|arm| self.word(arm.body));
                (otherwise.body, format!("{outcome} {first} else {second}"))
            }
            _ => return Some(diagnostic),
        };
        Some(self.offer(diagnostic, "put the items under `else`", span.to(last), mended))
    }

    /// `if amount > 50000 {`.
    fn condition_on_data(&self, heading: &Heading, words: &[Word]) -> Option<Diagnostic> {
        let condition = span_of(words)?;
        let name = self.name_for(words)?;
        let diagnostic = not_an_outcome(condition, "polc reads no data")
            .note("what the data would decide is left to the world, and polc checks every outcome");
        if self.declares(&name) {
            let diagnostic = diagnostic.help(format!("to follow the earlier one, ask for {name}"));
            if !self.text[..self.piece.start as usize].contains(&format!("optional {name}")) {
                return Some(diagnostic);
            }
            return Some(self.offer(
                diagnostic,
                "put it in quotes",
                heading.span,
                format!("if {name}"),
            ));
        }
        let arms = self.arms().unwrap_or_default();
        if let [_, .., last] = &arms[..] {
            let choice = self.choice_of(&arms, &name)?;
            let help = format!("write `choice {name} {{ case Yes {{ … }} case No {{ … }} }}`");
            let span = heading.span.to(last.body);
            return Some(self.offer(diagnostic.help(help), "make it a `choice`", span, choice));
        }
        let mut optional = format!("optional {name}");
        let help =
            format!("write `{optional} {{ … }}`, or a `choice` with a `case` for each outcome");
        if let Some(item) = heading.bare_item().and_then(|first| span_of(&heading.words[first..])) {
            optional += &format!(" {{ {} }}", self.word(item));
        }
        Some(self.offer(diagnostic.help(help), "make it `optional`", heading.span, optional))
    }

    /// A condition as a name.
    fn name_for(&self, condition: &[Word]) -> Option<String> {
        Some(match without_parentheses(condition) {
            [one] if one.text.starts_with('"') => one.text.to_owned(),
            words => spell_name(self.word(span_of(words)?)),
        })
    }

    /// A choice with a case for each arm, and one for none of them.
    fn choice_of(&self, arms: &[Arm], name: &str) -> Option<String> {
        if let [then, otherwise] = arms
            && otherwise.condition.is_empty()
        {
            let [yes, no] = [then, otherwise].map(|arm| self.word(arm.body));
            let cases = [format!("case Yes {yes}"), format!("case No {no}")];
            return Some(format!("choice {name} {}", self.braced(&cases)));
        }
        let mut cases = Vec::new();
        for arm in arms {
            let name = self.name_for(&arm.condition).unwrap_or_else(|| "Otherwise".to_owned());
            cases.push(format!("case {name} {}", self.word(arm.body)));
        }
        if !arms.last()?.condition.is_empty() {
            cases.push("case Otherwise {}".to_owned());
        }
        Some(format!("choice {}", self.braced(&cases)))
    }

    /// `else if`, or an `else` after something that is no `if`.
    pub(super) fn stray_else(&self, heading: &Heading) -> Option<Diagnostic> {
        let keyword = heading.words[0].span;
        if self.at == keyword.start as usize {
            let help = "for two outcomes, write `choice { case Yes { … } case No { … } }`";
            let diagnostic =
                Diagnostic::new(Code::Syntax, "this `else` has no `if`", keyword, "follows none");
            return Some(diagnostic.help(help));
        }
        let second = heading.words.get(1).filter(|word| word.text == "if")?.span;
        let diagnostic =
            Diagnostic::new(Code::Syntax, "`else` takes a block", second, "no `{` before this")
                .help("put the second `if` inside it: `else { if … { … } }`");
        let Some(arms) = self.arms() else { return Some(diagnostic) };
        let mut mended = String::new();
        for arm in arms.iter().rev() {
            let body = self.word(arm.body);
            mended = match arm.condition[..] {
                [] if mended.is_empty() => format!(" else {body}"),
                [first] | [first, Word { text: "=", .. }, _] if self.declares(first.text) => {
                    let outcome = self.word(span_of(&arm.condition)?);
                    format!(" else {}", self.braced(&[format!("if {outcome} {body}{mended}")]))
                }
                _ => return Some(diagnostic),
            };
        }
        let span = keyword.to(arms.last()?.body);
        Some(self.offer(diagnostic, "put the `if` in braces", span, mended.trim_start()))
    }
}

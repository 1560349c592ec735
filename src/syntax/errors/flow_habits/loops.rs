//! Rounds in other words: `repeat max 3`, `loop 3 times`, `while`.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::errors::heading::{Heading, Word, not_an_item};
use crate::syntax::errors::mistake::Mistake;

/// What people write before the most rounds.
const BOUNDS: [&str; 14] =
    ["max", "maximum", "up", "to", "upto", "at", "most", "atmost", "<", "=", "≤", "[", ",", "("];

/// The number in `3`, `3x` or `1..3`.
fn count<'a>(word: &Word<'a>) -> Option<&'a str> {
    let digits = word.text.rsplit("..").next()?.trim_end_matches('x');
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// Where a heading gives its rounds, and what that may mean.
fn rounds_meant(heading: &Heading) -> Option<(Span, Vec<String>)> {
    let words = &heading.words;
    let last = words.iter().rposition(|word| count(word).is_some())?;
    let is_part =
        |word: &Word| count(word).is_some() || BOUNDS.contains(&&*word.text.to_lowercase());
    let first = words[..last].iter().rposition(|word| !is_part(word))? + 1;
    // Only the keyword and a name come before the rounds.
    if first > 2 || matches!(words[first - 1].text, "least" | "min" | "minimum" | "until" | "while")
    {
        return None;
    }
    let most = count(&words[last])?;
    let mut forms = vec![format!("at most {most} times")];
    if first == last && !words[last].text.contains("..") {
        forms.insert(0, format!("{most} times"));
    }
    Some((words[first].span.to(heading.span), forms))
}

/// A loop that goes on until something holds.
fn open_loop(heading: &Heading) -> Diagnostic {
    let message = "a loop is a `repeat`, with the most rounds that it may take";
    let note = "without a bound no deadline could be kept; \
                after each round, the world says whether there is another";
    Diagnostic::new(Code::Syntax, message, heading.span, "no bound on the rounds")
        .note(note)
        .help("write `repeat at most 3 times { … }`, with your own number")
}

impl Mistake<'_> {
    /// `repeat max 3`, `repeat up to 3 times`, `repeat 3`, `repeat until Approved`.
    pub(super) fn rounds(&self, heading: &Heading) -> Option<Diagnostic> {
        let Some((span, forms)) = rounds_meant(heading) else {
            // `repeat Two words 3 times` has its bound.
            let is_bounded =
                heading.texts().contains(&"times") && !heading.texts().contains(&"least");
            return (!is_bounded).then(|| open_loop(heading));
        };
        if forms.iter().any(|form| form == self.word(span)) {
            return None;
        }
        let message = "the rounds of a `repeat` are written `3 times` or `at most 3 times`";
        let shown: Vec<String> = forms.iter().map(|form| format!("`{form} {{ … }}`")).collect();
        let mut diagnostic = Diagnostic::new(Code::Syntax, message, span, "not that form")
            .help(format!("write {}", shown.join(" or ")));
        for form in forms {
            diagnostic = self.offer(diagnostic, format!("write `{form}`"), span, form);
        }
        Some(diagnostic)
    }

    /// `while`, `loop 3 times`, `retry max 3`.
    pub(super) fn other_loop(&self, heading: &Heading) -> Diagnostic {
        let keyword = heading.words[0];
        if let Some(before) = self.neighbour.filter(|_| !heading.has_body)
            && self.word(before).starts_with("repeat")
        {
            let message = "a `repeat` has no condition";
            let error = Diagnostic::new(Code::Syntax, message, heading.span, "polc reads no data")
                .help("remove this; after each round of a `repeat at most`, the world says whether there is another");
            return self.offer(error, "remove it", before.after().to(heading.span), "");
        }
        let is_counted = matches!(keyword.text, "loop" | "retry" | "do");
        let Some((span, mut forms)) = rounds_meant(heading) else { return open_loop(heading) };
        if !is_counted {
            return open_loop(heading);
        }
        if keyword.text == "retry" {
            forms.retain(|form| form.starts_with("at most"));
        }
        let name = &self.text[keyword.span.end as usize..span.start as usize];
        let mended = format!("repeat{name}{}", forms[0]);
        let diagnostic = not_an_item(keyword).help(format!("write `{mended} {{ … }}`"));
        self.offer(diagnostic, format!("write `{mended}`"), heading.span, mended)
    }
}

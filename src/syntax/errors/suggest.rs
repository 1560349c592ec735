//! The help for a mistake that has only the general message. A fix is offered only if the parser
//! gets further with it.

use super::mistake::Mistake;
use super::text::token_at;
use crate::diagnostic::{Diagnostic, Edit};
use crate::source::text::quote;
use crate::syntax::tree::Rule;
use crate::syntax::{tokens, words};

/// How other languages, and plain English, say what `.pol` says otherwise.
const HABITS: [(&str, &str); 12] = [
    ("&&", "and"),
    ("||", "or"),
    ("!", "not "),
    ("==", "="),
    ("<>", "!="),
    ("until", "before"),
    ("to", "until"),
    ("on", "during"),
    ("extends", "inherits"),
    ("role", "roles"),
    ("use", "import"),
    ("forall", "for all"),
];

/// Advice for a word at which the parser stops, by the kind of item that it stands in.
const ADVICE: [(Rule, &[&str], &str); 12] = [
    (
        Rule::retry_item,
        &[
            "task", "wait", "parallel", "sequence", "require", "await", "choice", "optional",
            "repeat",
        ],
        "this belongs inside `workflow Name { … }`",
    ),
    (
        Rule::retry_item,
        &["enable", "disable", "shifts", "hours"],
        "a role's hours are `enable` lines inside `reb { … }`",
    ),
    (
        Rule::retry_item,
        &["for", "if", "cannotStart", "cannotEnd", "rule"],
        "this belongs inside `policy Name { … }`",
    ),
    (
        Rule::retry_item,
        &["separate", "separate_all", "bind", "rest", "starter_ends", "one_task_at_a_time"],
        "put `apply` before a template's name",
    ),
    (Rule::retry_item, &["["], "a set of tasks is written in braces, as in `{A, B, C}`"),
    (Rule::retry_flow, &["or"], "separate the roles with commas; a member of any one will do"),
    (
        Rule::retry_flow,
        &["and"],
        "a task has one person; for two at once, put two tasks in a `parallel` block and `separate` them",
    ),
    (
        Rule::retry_flow,
        &["deadline", "within", "before", "after"],
        "a deadline is `require start(A) to end(B) in [0, 4h]`; for one on the clock, count from `origin`",
    ),
    (
        Rule::retry_event,
        &["except"],
        "take time out with a line of its own, as in `disable Clerk during 2026-12-25`",
    ),
    (
        Rule::retry_statement,
        &["+", "within"],
        "a time after a point is written as in `before 30min after end(Task)`",
    ),
    (
        Rule::retry_statement,
        &["mustStart", "mustEnd", "must", "canStart"],
        "a policy only forbids; to keep two tasks with one person, `apply bind(A, B)`",
    ),
    (Rule::retry_statement, &["apply"], "an `apply` stands at the top level, outside any policy"),
];

impl Mistake<'_> {
    /// Adds a fix to the general message, or else an example.
    pub fn suggest(&self, diagnostic: Diagnostic) -> Diagnostic {
        let (previous, found) = (self.previous(), self.found());
        let (word, goal, past) = (self.word(found), self.goal(), found.end as usize + 1);
        let inserts = |token: &&str| {
            let common = matches!(
                *token,
                "," | ":" | "]" | ")" | "=" | "then" | "by" | "during" | "to" | "in" | "all"
            );
            common
                && self.reaches(
                    previous.after(),
                    &format!(" {token} "),
                    if self.expected.len() == 1 && !self.stops_short() {
                        past.min(goal)
                    } else {
                        goal.max(self.at + 1)
                    },
                )
        };
        let habit = HABITS
            .iter()
            .find(|&&(habit, meant)| habit == word && self.reaches(found, meant, past));
        if matches!(word, "#" | "/" | "%") && !self.stops_short() {
            diagnostic.help("a comment starts with `//` and runs to the end of the line")
        } else if let Some(fix) = self.within() {
            diagnostic.fix(format!("write {}", quote(&fix.text)), fix.span, fix.text)
        } else if let Some(advice) = self.advice().filter(|_| !self.stops_short()) {
            diagnostic.help(advice)
        } else if let Some((_, meant)) = habit.filter(|_| !self.stops_short()) {
            diagnostic.fix(format!("write `{}`", meant.trim()), found, *meant)
        } else if let Some(token) =
            self.expected.iter().filter_map(|&rule| words::token(rule)).find(inserts)
        {
            let space =
                if token.starts_with(char::is_alphabetic) || token == "=" { " " } else { "" };
            diagnostic.fix(format!("add `{token}`"), previous.after(), format!("{space}{token}"))
        } else if matches!(word, ";" | "," | "=" | "}" | ":")
            && !self.stops_short()
            && self.reaches(found, " ", goal)
        {
            diagnostic.fix(format!("remove the `{word}`"), found, "")
        } else if self.expected.contains(&Rule::point)
            && (words::is_plain_word(word) || word.len() > 1 && word.starts_with('"'))
        {
            let diagnostic = diagnostic
                .help(format!("say which end is meant: `start({word})` or `end({word})`"));
            ["start", "end"].into_iter().fold(diagnostic, |diagnostic, side| {
                diagnostic.fix(format!("write `{side}({word})`"), found, format!("{side}({word})"))
            })
        } else if let Some(example) = self.example().filter(|_| self.at > self.start) {
            diagnostic.help(format!("the form is `{example}`"))
        } else {
            diagnostic
        }
    }

    /// A well-formed item of the kind that the mistake is in.
    fn example(&self) -> Option<&'static str> {
        match token_at(&self.text[self.start..]) {
            "if" if self.rule == Rule::retry_flow => {
                Some("if Decision = Approved { … } else { … }")
            }
            keyword => words::example(keyword),
        }
    }

    /// `within 4h` for the range of a `require`.
    fn within(&self) -> Option<Edit> {
        let found = Some(self.found()).filter(|&found| {
            self.word(found) == "within" && self.expected.contains(&Rule::kw_in)
        })?;
        let (bytes, length) =
            tokens(&self.text[found.end as usize..self.goal().max(found.end as usize)]).next()?;
        let edit = Edit {
            span: self.span(self.at, found.end as usize + bytes.end),
            text: format!("in [0, {length}]"),
        };
        self.reaches(edit.span, &edit.text, edit.span.end as usize).then_some(edit)
    }

    fn advice(&self) -> Option<&'static str> {
        let (word, previous) = (self.word(self.found()), self.word(self.previous()));
        let is_clock = word.starts_with(|c: char| c.is_ascii_digit())
            && word.contains(':')
            && !word.contains('-');
        match self.rule {
            Rule::retry_step if is_clock => Some(
                "give the date too, as in `at 2026-03-02 09:00`, or the time from the origin, as in `at 9h`",
            ),
            Rule::retry_statement if is_clock => {
                Some("a policy counts from a point or a date; hours of the day belong in the `reb`")
            }
            Rule::retry_event | Rule::retry_item if is_clock => Some(
                "hours follow days, as in `daily 09:00-17:00` or `Mon-Fri 09:00-17:00`; a named calendar takes none",
            ),
            Rule::retry_statement
                if previous == "for" && word.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                Some("say from which point the time counts, as in `before 30min after end(Task)`")
            }
            _ => ADVICE
                .iter()
                .find(|(rule, words, _)| *rule == self.rule && words.contains(&word))
                .map(|&(.., advice)| advice),
        }
    }
}

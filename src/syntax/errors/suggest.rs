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

const OFTEN_LEFT_OUT: [&str; 12] =
    [",", ":", "]", ")", "=", "then", "by", "during", "to", "in", "all", "workflow"];

/// Advice for a word at which the parser stops, by the kind of item that it stands in.
const ADVICE: [(Rule, &[&str], &str); 15] = [
    (Rule::retry_item, &["exclusive"], "this belongs inside `roles { … }`"),
    (Rule::retry_event, &["exclusive"], "this belongs inside `roles { … }`"),
    (
        Rule::retry_item,
        &["load"],
        "a staff list is loaded inside `roles { … }`, \
         and a calendar as in `calendar Holidays = load \"holidays.ics\"`",
    ),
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
        "a task has one person; for two at once, \
         put two tasks in a `parallel` block and `separate` them",
    ),
    (
        Rule::retry_flow,
        &["deadline", "within", "before", "after"],
        "a deadline is `require start(A) to end(B) in [0, 4h]`; \
         for one on the clock, count from `origin`",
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
        let (found, word) = (self.found(), self.word(self.found()));
        if let Some(edit) = self.within() {
            return diagnostic.fix(format!("write {}", quote(&edit.text)), edit.span, edit.text);
        }
        if !self.stops_short() {
            if let Some(advice) = self.advice() {
                return diagnostic.help(advice);
            }
            if let Some(&(_, meant)) = HABITS.iter().find(|&&(habit, _)| habit == word)
                && self.reaches(found, meant, found.end as usize + 1)
            {
                return diagnostic.fix(format!("write `{}`", meant.trim()), found, meant);
            }
        }
        if let Some(token) = self.missing_token() {
            let is_spaced = token.starts_with(char::is_alphabetic) || token == "=";
            let text = if is_spaced { format!(" {token}") } else { token.to_owned() };
            return diagnostic.fix(format!("add `{token}`"), self.previous().after(), text);
        }
        if matches!(word, ";" | "," | "=" | "}" | ":")
            && !self.stops_short()
            && self.reaches(found, " ", self.goal())
        {
            return diagnostic.fix(format!("remove the `{word}`"), found, "");
        }
        let is_name = words::is_plain_word(word) || (word.len() > 1 && word.starts_with('"'));
        if is_name && self.expected.contains(&Rule::point) {
            let (start, end) = (format!("start({word})"), format!("end({word})"));
            return diagnostic
                .help(format!("say which end is meant: `{start}` or `{end}`"))
                .fix(format!("write `{start}`"), found, start)
                .fix(format!("write `{end}`"), found, end);
        }
        match self.example() {
            Some(example) if self.at > self.start => {
                diagnostic.help(format!("the form is `{example}`"))
            }
            _ if self.rule == Rule::retry_step => diagnostic.help(
                "a step is `at 2026-03-02 09:00 Ana starts Review`, or the same with `ends`, \
                 `cannot start` or `cannot end`",
            ),
            _ => diagnostic,
        }
    }

    /// A sign or a small word that the parser wanted, and with which it gets further.
    fn missing_token(&self) -> Option<&'static str> {
        let goal = if self.expected.len() == 1 && !self.stops_short() {
            self.goal().min(self.found().end as usize + 1)
        } else {
            self.goal().max(self.at + 1)
        };
        let mut wanted = self.expected.iter().filter_map(|&rule| words::token(rule));
        wanted.find(|token| {
            OFTEN_LEFT_OUT.contains(token)
                && self.reaches(self.previous().after(), &format!(" {token} "), goal)
        })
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
        let found = self.found();
        if self.word(found) != "within" || !self.expected.contains(&Rule::kw_in) {
            return None;
        }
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
        if matches!(word, "#" | "/" | "%") {
            return Some("a comment starts with `//` and runs to the end of the line");
        }
        match self.rule {
            Rule::retry_step if is_clock => Some(
                "give the date too, as in `at 2026-03-02 09:00`, \
                 or the time from the origin, as in `at 9h`",
            ),
            Rule::retry_statement if is_clock => {
                Some("a policy counts from a point or a date; hours of the day belong in the `reb`")
            }
            Rule::retry_event | Rule::retry_item if is_clock => Some(
                "hours follow days, as in `daily 09:00-17:00` or `Mon-Fri 09:00-17:00`; \
                 a named calendar takes none",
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

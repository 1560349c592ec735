//! The mistakes that people make often, and their fixes. A fix is offered only if the parser gets
//! further with it.

use super::mistake::Mistake;
use super::{line_end, token_at};
use crate::calendar::duration;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::source::Span;
use crate::source::text::{closest, quote};
use crate::syntax::tree::{Rule, code_bytes};
use crate::syntax::{literal, tokens, words};

/// What word processors put in place of ASCII signs.
const LOOKALIKES: [(&str, &str); 4] =
    [("“”„‟«»″", "\""), ("‘’‚′", "'"), ("–—−‐‑‒", "-"), ("…", "..")];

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

fn is_word(token: &str) -> bool {
    token.starts_with(char::is_alphabetic) && !words::is_keyword(token)
}

impl Mistake<'_> {
    /// A message of its own, for a mistake that is easy to recognise.
    pub fn recognised(&self) -> Option<Diagnostic> {
        self.lookalikes()
            .or_else(|| self.flow_habit())
            .or_else(|| self.wrong_keyword(self.previous()))
            .or_else(|| self.wrong_keyword(self.found()))
            .or_else(|| self.keyword_as_name())
            .or_else(|| self.spaced_duration())
            .or_else(|| self.spaced_name())
            .or_else(|| {
                let line = self.span(self.at, line_end(self.text, self.at));
                (self.word(self.found()) == "\"").then(|| {
                    Diagnostic::new(
                        Code::Syntax,
                        "this text has no closing `\"`",
                        line,
                        "it must end on the same line",
                    )
                })
            })
    }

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
            && (is_word(word) || word.len() > 1 && word.starts_with('"'))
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

    /// Typographic quotes or dashes at the point of failure, with all those on the line mended.
    fn lookalikes(&self) -> Option<Diagnostic> {
        let plain = |c: char| {
            LOOKALIKES.iter().find(|(signs, _)| signs.contains(c)).map(|&(_, plain)| plain)
        };
        // A name that opens with a plain quote and closes with a curly one fails at its start.
        let opened = self.word(self.found()) == "\"";
        let rest = &self.text[self.at + usize::from(opened)..line_end(self.text, self.at)];
        let base = self.at + usize::from(opened);
        let (mut edits, mut quoted) = (Vec::new(), opened);
        for (offset, _) in code_bytes(rest).filter(|&(offset, _)| rest.is_char_boundary(offset)) {
            let sign = rest[offset..].chars().next()?;
            // Inside a quoted name, an apostrophe or a dash is part of the name.
            if let Some(text) = plain(sign).filter(|&text| !quoted || text == "\"") {
                quoted ^= text == "\"";
                edits.push(Edit {
                    span: self.span(base + offset, base + offset + sign.len_utf8()),
                    text: text.to_owned(),
                });
            }
        }
        let Edit { span, text } =
            edits.first().filter(|first| opened || first.span.start as usize == self.at)?.clone();
        let message =
            format!("`{}` is a word processor's sign; `{text}` is needed here", self.word(span));
        let mut diagnostic =
            Diagnostic::new(Code::Syntax, message, span, format!("looks like `{text}`"))
                .help("use plain quotes and dashes");
        diagnostic.fixes.push(Fix { message: "use plain quotes and dashes".to_owned(), edits });
        Some(diagnostic)
    }

    /// A misspelt or wrongly cased keyword at `place`.
    fn wrong_keyword(&self, place: Span) -> Option<Diagnostic> {
        let (word, is_found) = (self.word(place), place.start as usize == self.at);
        if !word.starts_with(char::is_alphabetic)
            || (is_found && self.stops_short())
            || (!is_found && words::is_keyword(word))
        {
            return None;
        }
        let meant = |keyword: &&str| {
            let shortened =
                keyword.len() == 3 && word.starts_with(*keyword) && word.ends_with("day");
            *keyword != word && (shortened || closest(word, [*keyword]).is_some())
        };
        let mut candidates: Vec<&str> = words::keywords().filter(meant).collect();
        candidates.sort_by_key(|keyword| {
            strsim::osa_distance(&word.to_lowercase(), &keyword.to_lowercase())
        });
        let goal = if is_found { place.end as usize } else { self.at + 1 };
        // Any word would do where a name is wanted; a keyword must do better than that.
        let keyword = candidates.into_iter().find(|keyword| {
            self.reaches(place, keyword, goal) && !self.reaches(place, "x", goal)
        })?;
        let message = match keyword.eq_ignore_ascii_case(word) {
            true => format!("keywords are case-sensitive: {} is written `{keyword}`", quote(word)),
            false => format!("expected `{keyword}`, found {}", quote(word)),
        };
        Some(Diagnostic::new(Code::Syntax, message, place, format!("not `{keyword}`")).fix(
            format!("write `{keyword}`"),
            place,
            keyword,
        ))
    }

    /// A keyword where a name belongs.
    fn keyword_as_name(&self) -> Option<Diagnostic> {
        let (span, word) = (self.found(), self.word(self.found()));
        let as_name =
            self.expected.iter().any(|rule| matches!(rule, Rule::name | Rule::member | Rule::role))
                && self.at > self.piece.start as usize;
        let fits = as_name
            && !self.stops_short()
            && literal::is_reserved(word)
            && self.reaches(span, "x", line_end(self.text, self.at));
        if !fits {
            return None;
        }
        let message = format!("`{word}` is a keyword, not a name");
        let diagnostic = Diagnostic::new(Code::Syntax, message, span, "a name is expected here");
        Some(diagnostic.fix("as a name, put it in quotes", span, format!("\"{word}\"")))
    }

    /// `90 min`.
    fn spaced_duration(&self) -> Option<Diagnostic> {
        let (number, whole) = (self.word(self.previous()), self.previous().to(self.found()));
        let unit = duration::unit_meant(self.word(self.found()))
            .filter(|_| !self.stops_short() && number.starts_with(|c: char| c.is_ascii_digit()))?;
        let text = format!("{number}{unit}");
        Some(
            Diagnostic::new(
                Code::Syntax,
                "a duration is one word, with a short unit",
                whole,
                "number and unit stand apart",
            )
            .fix(format!("write {}", quote(&text)), whole, text),
        )
    }

    /// Words side by side: one name that needs quotes, or a list that lacks a comma.
    fn spaced_name(&self) -> Option<Diagnostic> {
        let base = self.start.max(
            self.text[..self.previous().start as usize]
                .rfind(['\n', '\r'])
                .map_or(0, |before| before + 1),
        );
        let line: Vec<_> = tokens(&self.text[base..line_end(self.text, base)]).take(200).collect();
        let is_part = |index: usize| {
            line.get(index).is_some_and(|&(_, token)| {
                is_word(token)
                    || (token == "-" && line.get(index + 1).is_some_and(|&(_, next)| is_word(next)))
            })
        };
        let anchor = line
            .iter()
            .position(|(bytes, _)| base + bytes.start == self.previous().start as usize)
            .filter(|&index| is_part(index))?;
        let (first, last) = (
            (0..=anchor).rev().take_while(|&index| is_part(index)).last()?,
            (anchor..).take_while(|&index| is_part(index)).last()?,
        );
        let (span, goal) = (
            self.span(base + line[first].0.start, base + line[last].0.end),
            line_end(self.text, base).min(self.piece.end as usize),
        );
        let quoted = format!("\"{}\"", self.word(span));
        let past_next = line.get(last + 1).map_or(span.end as usize, |(bytes, _)| base + bytes.end);
        if first == last || !self.reaches(span, &quoted, past_next) {
            return None;
        }
        let mut diagnostic = Diagnostic::new(
            Code::Syntax,
            format!("{} is not one name", quote(self.word(span))),
            span,
            "a name with spaces or dashes needs quotes",
        );
        let listed =
            line[first..=last].iter().map(|&(_, word)| word).collect::<Vec<_>>().join(", ");
        if self.rule != Rule::retry_item && self.reaches(span, &listed, goal) {
            diagnostic = diagnostic
                .help("separate names with commas, or put one name in quotes")
                .fix("separate them with commas", span, listed);
        }
        Some(diagnostic.fix("put it in quotes", span, quoted))
    }
}

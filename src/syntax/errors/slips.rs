//! Slips of the pen that are easy to recognise, and get a message of their own.

use super::mistake::Mistake;
use super::text::line_end;
use crate::calendar::duration;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::source::Span;
use crate::source::text::{closest, quote};
use crate::syntax::tree::{Rule, code_bytes};
use crate::syntax::words::{self, is_plain_word};
use crate::syntax::{literal, tokens};

/// What word processors put in place of ASCII signs.
const LOOKALIKES: [(&str, &str); 4] =
    [("“”„‟«»″", "\""), ("‘’‚′", "'"), ("–—−‐‑‒", "-"), ("…", "..")];

impl Mistake<'_> {
    pub fn slip(&self) -> Option<Diagnostic> {
        self.wrong_keyword(self.previous())
            .or_else(|| self.wrong_keyword(self.found()))
            .or_else(|| self.keyword_as_name())
            .or_else(|| self.spaced_duration())
            .or_else(|| self.spaced_name())
            .or_else(|| self.unclosed_string())
    }

    fn unclosed_string(&self) -> Option<Diagnostic> {
        if self.word(self.found()) != "\"" {
            return None;
        }
        let line = self.span(self.at, line_end(self.text, self.at));
        let message = "this text has no closing `\"`";
        Some(Diagnostic::new(Code::Syntax, message, line, "it must end on the same line"))
    }

    /// Typographic quotes or dashes at the point of failure, with all those on the line mended.
    pub fn lookalikes(&self) -> Option<Diagnostic> {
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
        let message = if keyword.eq_ignore_ascii_case(word) {
            format!("keywords are case-sensitive: {} is written `{keyword}`", quote(word))
        } else {
            format!("expected `{keyword}`, found {}", quote(word))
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
        if self.stops_short() || !number.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let unit = duration::unit_meant(self.word(self.found()))?;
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
                is_plain_word(token)
                    || (token == "-"
                        && line.get(index + 1).is_some_and(|&(_, next)| is_plain_word(next)))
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
        // Words that end their line are one name only if that completes the item.
        if last + 1 == line.len() && !self.is_mended_by(&[Edit { span, text: quoted.clone() }]) {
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

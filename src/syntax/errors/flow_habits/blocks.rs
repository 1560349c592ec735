//! Blocks that lack their braces or their keyword.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::text::{closest, quote};
use crate::syntax::errors::heading::{Heading, not_an_item, span_of};
use crate::syntax::errors::mistake::Mistake;
use crate::syntax::literal::spell_name;

const A_CHOICE: &str = "write `choice Decision { case Approved { … } case Refused { … } }`";

impl Mistake<'_> {
    /// `optional task Review 1h by Clerk`, `if Large then stop`, `case Approved: task …`.
    pub(super) fn missing_braces(&self, heading: &Heading) -> Option<Diagnostic> {
        let keyword = heading.words[0];
        let (span, own, item) = match (heading.bare_item(), self.neighbour) {
            (Some(first), _) => {
                let (mut own, item) = heading.words.split_at(first);
                if let [rest @ .., last] = own
                    && matches!(last.text, ":" | "then")
                {
                    own = rest;
                }
                (heading.span, span_of(own)?, span_of(item)?)
            }
            // `task Review 1h by Clerk optional`.
            (None, Some(item)) if heading.texts() == ["optional"] && !heading.has_body => {
                (item.to(keyword.span), keyword.span, item)
            }
            _ => return None,
        };
        let message = format!("`{}` takes a block", keyword.text);
        let mended = format!("{} {{ {} }}", self.word(own), self.word(item));
        let diagnostic = Diagnostic::new(Code::Syntax, message, own, "no `{` follows")
            .help(format!("write `{mended}`"));
        Some(self.offer(diagnostic, "put the item in braces", span, mended))
    }

    /// `case amount > 50000 {`.
    pub(super) fn case_on_data(&self, heading: &Heading) -> Option<Diagnostic> {
        let condition = span_of(&heading.words[1..])?;
        if heading.words[0].text != "case" || !heading.has_body || !heading.speaks_of_data() {
            return None;
        }
        let name = spell_name(self.word(condition));
        let message = "a `case` has a name, and no condition";
        let diagnostic = Diagnostic::new(Code::Syntax, message, condition, "polc reads no data")
            .help(format!("the world takes any case; to name this one so, write `case {name}`"));
        Some(self.offer(diagnostic, "put it in quotes", condition, name))
    }

    /// `Approved { … }` or `default { … }` in a choice.
    pub(super) fn missing_case(&self, heading: &Heading) -> Option<Diagnostic> {
        if !heading.has_body {
            return None;
        }
        let name = match heading.texts()[..] {
            ["else" | "default" | "otherwise"] => "Otherwise",
            [name] => name,
            [word, name] if closest(word, ["case"]).is_none() => name,
            _ => return None,
        };
        let message = format!("expected `case`, found {}", quote(heading.words[0].text));
        let diagnostic =
            Diagnostic::new(Code::Syntax, message, heading.span, "a `choice` holds only cases")
                .help(format!("write `case {name} {{ … }}`"));
        Some(self.offer(diagnostic, "make it a `case`", heading.span, format!("case {name}")))
    }

    /// `switch Decision { … }`.
    pub(super) fn other_choice(&self, heading: &Heading) -> Diagnostic {
        let keyword = heading.words[0];
        let diagnostic = not_an_item(keyword).help(A_CHOICE);
        let body = self.words_from(heading.span.end).next();
        if body.is_none_or(|brace| self.word_after(brace.span) != "case") {
            return diagnostic;
        }
        self.offer(diagnostic, "write `choice`", keyword.span, "choice")
    }

    /// `workflow adaptive Goods`.
    pub(super) fn adaptive_after_workflow(&self, heading: &Heading) -> Option<Diagnostic> {
        let (["workflow", "adaptive", name] | ["workflow", name, "adaptive"]) = heading.texts()[..]
        else {
            return None;
        };
        let (message, mended) = ("`adaptive` comes first", format!("adaptive workflow {name}"));
        let diagnostic = Diagnostic::new(Code::Syntax, message, heading.span, "in another order")
            .help(format!("write `{mended}`"));
        Some(self.offer(diagnostic, "put it first", heading.span, mended))
    }
}

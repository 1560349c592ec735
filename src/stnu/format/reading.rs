//! What the readers share: errors, numbers, and the names of points.

use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::stnu::Point;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

pub type Read<T> = Result<T, Box<Diagnostic>>;

pub fn invalid<T>(message: impl Into<String>, span: Span) -> Read<T> {
    Err(Box::new(Diagnostic::new(Code::InvalidNetwork, message, span, "here")))
}

/// The span of a slice of the file.
pub fn span_of(part: &str, text: &str) -> Span {
    let start = (part.as_ptr() as usize).saturating_sub(text.as_ptr() as usize).min(text.len());
    Span::new(0, start, (start + part.len()).min(text.len()))
}

pub fn integer(word: &str, span: Span) -> Read<i64> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    match word.strip_suffix(".0").unwrap_or(word).parse::<i64>() {
        Ok(value) if value != i64::MIN => Ok(value),
        Err(error) if !matches!(error.kind(), PosOverflow | NegOverflow) => {
            invalid(format!("{} is not a whole number", quote(word)), span)
        }
        _ => Err(too_heavy(span)),
    }
}

/// Whether an edge's weight says that it limits nothing.
pub fn is_unbounded(word: &str) -> bool {
    matches!(word, "∞" | "inf")
}

pub fn too_heavy(span: Span) -> Box<Diagnostic> {
    let message = format!(
        "this weight times the number of points is more than {}",
        limits::WEIGHT_TIMES_POINTS
    );
    Box::new(
        Diagnostic::new(Code::Limit, message, span, "too large to add up exactly")
            .help("use a larger unit, and leave out edges that stand for no limit"),
    )
}

/// Gives points their numbers as a file declares them.
#[derive(Default)]
pub struct Points<'a> {
    numbers: FxHashMap<Cow<'a, str>, Point>,
    pub names: Vec<String>,
}

impl<'a> Points<'a> {
    pub fn declare(&mut self, name: Cow<'a, str>, span: Span) -> Read<Point> {
        let point = self.names.len() as Point;
        self.names.push(name.to_string());
        match self.numbers.insert(name, point) {
            Some(first) => invalid(
                format!("the point {} is declared twice", quote(&self.names[first as usize])),
                span,
            ),
            None => Ok(point),
        }
    }

    /// The origin, `Z`, need not be declared.
    pub fn get(&mut self, name: &str, span: Span) -> Read<Point> {
        match self.numbers.get(name) {
            Some(&point) => Ok(point),
            None if name == "Z" => self.declare(Cow::Borrowed("Z"), span),
            None => invalid(format!("the point {} is not declared", quote(name)), span),
        }
    }

    pub fn origin(&self) -> Option<Point> {
        self.numbers.get("Z").copied()
    }
}

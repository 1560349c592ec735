//! The errors for a stage that could not finish.

use crate::budget::Undecided;
use crate::calendar::TooMany;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// The error for a search that gave no answer; nothing if it only ran out of time or steps.
pub fn unfinished(why: Undecided, span: Span) -> Option<Box<Diagnostic>> {
    match why {
        Undecided::Stopped | Undecided::Spent => None,
        Undecided::Internal(fault) => Some(Box::new(Diagnostic::internal(fault, span))),
        Undecided::TooLarge => {
            let what = "derived constraints, or weights too large to add up";
            Some(Box::new(Diagnostic::limit(what, limits::DERIVED_EDGES, span)))
        }
    }
}

pub fn too_many(TooMany(span): TooMany) -> Diagnostic {
    Diagnostic::limit("calendar occurrences in the window", limits::OCCURRENCES, span)
        .help("shorten the window, or use longer periods")
}

pub fn game_too_large(span: Span) -> Diagnostic {
    let what = "moves in the game of this workflow, or more zones than fit";
    Diagnostic::limit(what, limits::MOVES, span)
        .note("parallel branches multiply when a `require`, an `if` or a last `wait` with an upper bound ties them to one another or to what follows")
        .help("let such a `require` count from the block's `end`, or allow fewer rounds")
}

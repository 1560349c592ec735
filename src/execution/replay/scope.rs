//! What a replay is asked for.

use crate::execution::log::Time;
use crate::execution::violation::ViolationKind;

#[derive(Clone, Copy, Debug)]
pub enum AsOf {
    /// The last time in the log.
    End,
    At(Time),
}

#[derive(Clone, Debug)]
pub struct Scope {
    /// The kinds that are reported and counted; nothing for all.
    pub only: Option<Vec<ViolationKind>>,
    pub with_unfinished: bool,
    /// Without it, no case is overdue.
    pub as_of: Option<AsOf>,
}

impl Default for Scope {
    fn default() -> Self {
        Self { only: None, with_unfinished: true, as_of: None }
    }
}

impl Scope {
    pub fn has(&self, kind: ViolationKind) -> bool {
        self.only.as_ref().is_none_or(|kinds| kinds.contains(&kind))
    }

    /// Whether all that is asked is whom the policies block.
    pub fn is_only_blocked(&self) -> bool {
        let is_blocked = |kind: &ViolationKind| *kind == ViolationKind::Blocked;
        !self.with_unfinished && self.only.as_ref().is_some_and(|it| it.iter().all(is_blocked))
    }
}

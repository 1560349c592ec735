//! Someone doing something to a task.

use crate::program::{TaskId, UserId};
use crate::syntax::ast::Side;
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Actor {
    /// No name is given.
    Nobody,
    User(UserId),
    /// Somebody whom the program does not declare, by a hash of their name.
    Stranger(u32),
}

impl Actor {
    pub fn undeclared(name: &str) -> Self {
        if name.is_empty() {
            return Self::Nobody;
        }
        Self::Stranger(rustc_hash::FxBuildHasher.hash_one(name) as u32)
    }

    pub fn user(self) -> Option<UserId> {
        match self {
            Self::User(user) => Some(user),
            Self::Nobody | Self::Stranger(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Act {
    Start,
    /// Someone takes up a task that has started. For them, that is its start.
    Resume,
    End,
}

impl Act {
    pub fn at(side: Side) -> Self {
        if side == Side::Start { Self::Start } else { Self::End }
    }

    pub fn side(self) -> Side {
        if self == Self::End { Side::End } else { Side::Start }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Resume => "resume",
            Self::End => "end",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TaskEvent<'a> {
    pub seconds: i64,
    pub actor: Actor,
    /// The actor's name.
    pub user: &'a str,
    pub task: TaskId,
    pub act: Act,
}

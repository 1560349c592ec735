//! The terms in which users are chosen: groups of tasks, who may do them, and what restricts a pair.

use super::gap::TimeGap;
use crate::policy::Users;
use crate::program::TaskId;
use fixedbitset::FixedBitSet;
use std::rc::Rc;

/// The users who may do a task.
#[derive(Clone)]
pub struct Candidates {
    pub allowed: Rc<FixedBitSet>,
    /// Those of them whose hours can never be in the way.
    pub easy: Rc<FixedBitSet>,
}

impl Candidates {
    pub fn all_easy(users: Rc<FixedBitSet>) -> Self {
        Self { allowed: users.clone(), easy: users }
    }

    pub fn hours_matter(&self) -> bool {
        !Rc::ptr_eq(&self.allowed, &self.easy) && self.allowed != self.easy
    }

    pub fn shared_with(&self, other: &Self) -> Self {
        let both = |own: &Rc<FixedBitSet>, other: &Rc<FixedBitSet>| {
            if Rc::ptr_eq(own, other) { own.clone() } else { Rc::new(&**own & &**other) }
        };
        Self { allowed: both(&self.allowed, &other.allowed), easy: both(&self.easy, &other.easy) }
    }
}

/// Tasks that must share a user.
pub struct Group {
    pub tasks: Vec<TaskId>,
    pub candidates: Candidates,
}

/// If the users of the pair are related as `users`, one of the gaps must hold; there may be none.
pub struct Restriction {
    /// Two tasks, or two groups once tasks are merged.
    pub pair: [usize; 2],
    pub users: Users,
    pub gaps: Vec<TimeGap>,
}

impl Restriction {
    /// Whether the only way to keep it is not to let it apply.
    pub fn is_absolute(&self) -> bool {
        self.gaps.is_empty()
    }

    pub fn is_within_one_group(&self) -> bool {
        self.pair[0] == self.pair[1]
    }

    /// Whether it cannot apply if the two simply have different users.
    pub fn is_kept_by_differing(&self) -> bool {
        self.users == Users::Same && !self.is_within_one_group()
    }
}

/// For each group, the others that share a restriction with it. The restrictions are sorted by pair.
pub fn rivals(groups: usize, restrictions: &[Restriction]) -> Vec<Vec<usize>> {
    let mut rivals = vec![Vec::new(); groups];
    for alike in restrictions.chunk_by(|a, b| a.pair == b.pair) {
        let [first, second] = alike[0].pair;
        if first != second {
            rivals[first].push(second);
            rivals[second].push(first);
        }
    }
    rivals
}

/// A user for each task or group, and the gaps that they need.
pub struct Assignment<User> {
    pub users: Vec<User>,
    pub gaps: Vec<TimeGap>,
}

/// How a choice of users for some tasks, or some groups, ends.
pub enum Outcome<User, Member> {
    Assigned(Assignment<User>),
    /// These cannot all have a user.
    Stuck(Vec<Member>),
}

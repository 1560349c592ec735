//! The hours that users have of their own in each role, in seconds from the origin.

use crate::calendar::{Cause, Shift};
use crate::program::{RoleId, UserId};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};

/// One user's own hours in one role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OwnId(u32);

#[derive(Debug)]
struct Entry {
    role: RoleId,
    user: UserId,
    hours: Vec<Shift>,
    /// An entry with the same times, which stands for all that have them.
    alike: OwnId,
}

/// Whoever is there throughout the window is left out.
#[derive(Debug, Default)]
pub struct OwnHours {
    /// Sorted by role, and then by user.
    entries: Vec<Entry>,
}

fn times(hours: &[Shift]) -> impl Iterator<Item = (i64, i64)> {
    hours.iter().map(|shift| (shift.from, shift.to))
}

impl OwnHours {
    pub(super) fn new(
        posts: impl Iterator<Item = (RoleId, UserId)>,
        by_post: Vec<Vec<Shift>>,
        horizon: i64,
    ) -> Self {
        let (mut entries, mut known) = (Vec::<Entry>::new(), FxHashMap::default());
        for ((role, user), hours) in posts.zip(by_post) {
            if times(&hours).eq([(0, horizon)]) {
                continue;
            }
            let (own, mut hasher) = (OwnId(entries.len() as u32), FxHasher::default());
            times(&hours).for_each(|ends| ends.hash(&mut hasher));
            let first = *known.entry(hasher.finish()).or_insert(own);
            let is_alike =
                first != own && times(&entries[first.0 as usize].hours).eq(times(&hours));
            let alike = if is_alike { first } else { own };
            entries.push(Entry { role, user, hours, alike });
        }
        Self { entries }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn of(&self, role: RoleId, user: UserId) -> Option<OwnId> {
        let found = self.entries.binary_search_by_key(&(role, user), |own| (own.role, own.user));
        found.ok().map(|index| OwnId(index as u32))
    }

    /// The members who have hours of their own, whether or not they are present.
    pub fn in_role(&self, role: RoleId) -> impl ExactSizeIterator<Item = (UserId, OwnId)> {
        let first = self.entries.partition_point(|own| own.role < role);
        let end = self.entries.partition_point(|own| own.role <= role);
        (first..end).map(|index| (self.entries[index].user, OwnId(index as u32)))
    }

    /// How many hours of their own the members of these roles have among them.
    pub fn count_in(&self, roles: &[RoleId]) -> usize {
        roles.iter().map(|&role| self.in_role(role).len()).sum()
    }

    /// Their starts and ends both increase. They overlap only where several people's are pooled.
    pub fn hours(&self, own: OwnId) -> &[Shift] {
        &self.entries[own.0 as usize].hours
    }

    /// Stands for all that have the same times, whatever their causes.
    pub fn first_alike(&self, own: OwnId) -> OwnId {
        self.entries[own.0 as usize].alike
    }

    /// Other hours for the same people. Those for whom `change` gives nothing are there throughout.
    pub fn changed(
        &self,
        horizon: i64,
        mut change: impl FnMut(RoleId, UserId, &[Shift]) -> Option<Vec<Shift>>,
    ) -> Self {
        let (mut posts, mut by_post) = (Vec::new(), Vec::new());
        for own in &self.entries {
            if let Some(hours) = change(own.role, own.user, &own.hours) {
                posts.push((own.role, own.user));
                by_post.push(hours);
            }
        }
        Self::new(posts.into_iter(), by_post, horizon)
    }

    /// Those of some users only. Hours that last until the window closes go on to `horizon`.
    pub fn keeping(&self, is_kept: impl Fn(UserId) -> bool, horizon: i64) -> Self {
        self.changed(horizon, |_, user, hours| {
            let mut hours = is_kept(user).then(|| hours.to_vec())?;
            if let Some(last) = hours.last_mut().filter(|last| last.closed == Cause::Window) {
                last.to = horizon;
            }
            Some(hours)
        })
    }

    /// The intervals of these that lie inside no other. Their starts and ends both increase.
    pub fn longest(&self, owns: impl Iterator<Item = OwnId>) -> Vec<Shift> {
        let (mut all, mut kept) = (Vec::new(), 0);
        let prune = |all: &mut Vec<Shift>| {
            all.sort_by_key(|shift| (shift.from, -shift.to));
            all.dedup_by(|next, kept| next.to <= kept.to);
        };
        for own in owns {
            all.extend(self.hours(own));
            if all.len() > 2 * kept + 4096 {
                prune(&mut all);
                kept = all.len();
            }
        }
        prune(&mut all);
        all
    }
}

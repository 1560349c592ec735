//! Who has done what, as far as it still matters. People have no names here, so two runs that
//! differ only in which of two alike users did something are in the same state.

use super::duties::{Ban, Duties};
use crate::game::Variable;
use crate::policy::Users;
use crate::program::{BlockId, PointId, StepId, TaskId, Workflow};
use crate::syntax::ast::Op;

/// A ban that a trigger has left on its actor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mark {
    pub ban: usize,
    pub time: AnchorTime,
}

/// When the point that a clause counts from happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AnchorTime {
    At(Variable),
    /// Not yet, and the trigger's round is still on.
    ThisRound,
    /// Not in the trigger's round, so its next time will count.
    NextTime,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Person {
    pub class: usize,
    /// The tasks that they have started and must end, where that matters. In order.
    pub running: Vec<TaskId>,
    /// In order.
    pub marks: Vec<Mark>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cast {
    pub people: Vec<Person>,
    /// The anchors that have happened in their current round, in order.
    anchors: Vec<(usize, Variable)>,
}

impl Cast {
    pub fn size(&self) -> usize {
        let marks: usize = self.people.iter().map(|person| 4 + person.marks.len()).sum();
        marks + self.anchors.len()
    }

    /// One of each kind of person in a class: those with a past, and a newcomer if any is left,
    /// whose place is at the end.
    pub fn candidates(&self, class: usize, size: usize) -> Vec<usize> {
        let known = || (0..self.people.len()).filter(|&place| self.people[place].class == class);
        let is_like_the_last =
            |place: usize| place > 0 && self.people[place] == self.people[place - 1];
        let mut places: Vec<usize> = known().filter(|&place| !is_like_the_last(place)).collect();
        if known().count() < size {
            places.insert(0, self.people.len());
        }
        places
    }

    /// The marks that bear on a person doing a point.
    pub fn marks_on<'a>(
        &'a self,
        duties: &'a Duties,
        place: usize,
        point: PointId,
    ) -> impl Iterator<Item = (Mark, &'a Ban)> {
        self.people.iter().enumerate().flat_map(move |(owner, person)| {
            let bans = person.marks.iter().map(|&mark| (mark, &duties.bans[mark.ban]));
            bans.filter(move |(_, ban)| {
                ban.target == point && (owner == place) == (ban.users == Users::Same)
            })
        })
    }

    /// Drops the marks on a point that has happened and that they concern only once.
    pub fn lift(&mut self, duties: &Duties, point: PointId) {
        for person in &mut self.people {
            person.marks.retain(|mark| {
                !(duties.bans[mark.ban].target == point && duties.bans[mark.ban].is_for_once)
            });
        }
    }

    /// Leaves the bans of a trigger on its actor.
    pub fn fire(&mut self, duties: &Duties, place: usize, trigger: PointId) {
        for &index in duties.left_by.get(&trigger).into_iter().flatten() {
            let ban = &duties.bans[index];
            let time = match ban
                .anchor
                .map(|anchor| self.anchors.binary_search_by_key(&anchor, |&(other, _)| other))
            {
                None => AnchorTime::At(Variable::ORIGIN),
                Some(Ok(found)) => AnchorTime::At(self.anchors[found].1),
                Some(Err(_)) => AnchorTime::ThisRound,
            };
            let (marks, mark) = (&mut self.people[place].marks, Mark { ban: index, time });
            // A block until some time after a point outlasts one from an earlier round.
            if ban.clause.is_some_and(|clause| matches!(clause.op, Op::Less | Op::LessOrEqual)) {
                marks.retain(|earlier| earlier.ban != index);
            }
            marks.push(mark);
        }
    }

    /// An anchor happens. `of_round` is its variable for this round of its scope, and `of_now` one
    /// that no later occurrence overwrites. Returns whether that is needed.
    pub fn set_anchor(
        &mut self,
        duties: &Duties,
        anchor: usize,
        of_round: Variable,
        of_now: Variable,
    ) -> bool {
        if let Err(at) = self.anchors.binary_search_by_key(&anchor, |&(other, _)| other) {
            self.anchors.insert(at, (anchor, of_round));
        }
        let mut is_needed = false;
        for mark in self.marks_of(duties, |other| other == anchor) {
            is_needed |= mark.time == AnchorTime::NextTime;
            match mark.time {
                AnchorTime::ThisRound => mark.time = AnchorTime::At(of_round),
                AnchorTime::NextTime => mark.time = AnchorTime::At(of_now),
                AnchorTime::At(_) => {}
            }
        }
        is_needed
    }

    /// A repeat begins a new round.
    pub fn go_round(&mut self, duties: &Duties, workflow: &Workflow, repeat: BlockId) {
        let is_inside = |anchor: usize| workflow.encloses(repeat, duties.anchors[anchor].scope);
        self.anchors.retain(|&(anchor, _)| !is_inside(anchor));
        for mark in self.marks_of(duties, is_inside) {
            if mark.time == AnchorTime::ThisRound {
                mark.time = AnchorTime::NextTime;
            }
        }
    }

    fn marks_of<'a>(
        &'a mut self,
        duties: &'a Duties,
        is_wanted: impl Fn(usize) -> bool + 'a,
    ) -> impl Iterator<Item = &'a mut Mark> {
        let marks = self.people.iter_mut().flat_map(|person| &mut person.marks);
        marks.filter(move |mark| duties.bans[mark.ban].anchor.is_some_and(&is_wanted))
    }

    /// Drops what no step from `earliest` on can read, and puts the people in order. Returns the
    /// old place of each that is left.
    pub fn tidy(&mut self, duties: &Duties, earliest: StepId) -> Vec<usize> {
        self.anchors.retain(|&(anchor, _)| earliest <= duties.anchors[anchor].until);
        let mut kept = Vec::with_capacity(self.people.len());
        for (place, mut person) in self.people.drain(..).enumerate() {
            person.marks.retain(|mark| earliest <= duties.bans[mark.ban].until);
            person.marks.sort_unstable();
            person.marks.dedup();
            person.running.sort_unstable();
            if !person.marks.is_empty() || !person.running.is_empty() {
                kept.push((person, place));
            }
        }
        kept.sort();
        let places;
        (self.people, places) = kept.into_iter().unzip();
        places
    }
}

//! What a log shows of each activity: who did it, and how long it took.

use crate::execution::log::{Entry, Log, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug, Default)]
pub struct Activity {
    /// By their numbers in the log. An event without a user adds none.
    pub people: FxHashSet<u32>,
    /// The fewest and the most seconds from a start to its end.
    pub durations: Option<(i64, i64)>,
    /// Some end has no start.
    pub has_bare_end: bool,
}

pub struct Activities {
    /// By their numbers in the log.
    pub all: Vec<Activity>,
    /// The most executions of tasks that one case has.
    pub longest_case: usize,
}

impl Activities {
    /// An end belongs to its user's own start, or else to the latest, as it does for the judge.
    pub fn of(log: &Log) -> Self {
        let mut all = vec![Activity::default(); log.tasks.count()];
        let nobody = log.users.iter().position(|name| name.is_empty());
        let (mut running, mut longest_case) = (FxHashMap::<u32, Vec<&Entry>>::default(), 0);
        for case in 0..log.count_cases() {
            let mut executions = 0;
            running.clear();
            for entry in &log.entries[log.range(case)] {
                let activity = &mut all[entry.task as usize];
                if Some(entry.user as usize) != nobody && entry.transition != Transition::Abort {
                    activity.people.insert(entry.user);
                }
                match entry.transition {
                    Transition::Start => {
                        executions += 1;
                        let starts = running.entry(entry.task).or_default();
                        starts.retain(|start| start.user != entry.user);
                        starts.push(entry);
                    }
                    Transition::End | Transition::Completion => {
                        match running.get_mut(&entry.task).and_then(|it| take_start(it, entry)) {
                            Some(start) => activity.add_duration(start, entry),
                            None => (executions, activity.has_bare_end) = (executions + 1, true),
                        }
                    }
                    Transition::Resume | Transition::Abort | Transition::Other => {}
                }
            }
            longest_case = longest_case.max(executions);
        }
        Self { all, longest_case }
    }
}

fn take_start<'e>(starts: &mut Vec<&'e Entry>, end: &Entry) -> Option<&'e Entry> {
    let own = starts.iter().rposition(|start| start.user == end.user);
    Some(starts.remove(own.or(starts.len().checked_sub(1))?))
}

impl Activity {
    fn add_duration(&mut self, start: &Entry, end: &Entry) {
        if start.time().dated == end.time().dated {
            let seconds = end.time().seconds - start.time().seconds;
            let (least, most) = self.durations.unwrap_or((seconds, seconds));
            self.durations = Some((least.min(seconds), most.max(seconds)));
        }
    }
}

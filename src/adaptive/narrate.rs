//! A losing run in a few lines.

use super::account::{Account, Holdup};
use super::story::{Beat, Finale};
use crate::calendar::{Cause, DAY};
use crate::configuration::who_is_away;
use crate::program::{BlockKind, Happening, PointKind, Program, TaskId, Workflow};
use crate::source::text::quote;
use crate::syntax::ast::Side;
use std::collections::BTreeSet;

const MOST_LINES: usize = 10;
/// Decisions that one line tells of.
const MOST_PARTS: usize = 4;

/// What happens in one second, and how much a reader would miss it.
struct Line {
    second: i64,
    parts: Vec<String>,
    weight: i64,
}

pub struct Narrator<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    pub account: &'a Account,
    /// The tasks of which it tells who does them.
    pub cast: &'a BTreeSet<TaskId>,
}

impl Narrator<'_> {
    /// `ending` finishes the last line, as in "59min late".
    pub fn tell(&self, ending: &str) -> String {
        let mut lines = self.lines();
        if let Some(last) = lines.last_mut().and_then(|line| line.parts.last_mut())
            && !ending.is_empty()
        {
            *last = format!("{}, {ending}", last.split(", after ").next().unwrap_or(last));
        }
        let count = lines.len();
        let mut by_weight: Vec<usize> = (0..count).collect();
        let is_an_end = |index: usize| index == 0 || index + 2 >= count;
        by_weight.sort_by_key(|&index| (!is_an_end(index), -lines[index].weight));
        by_weight.truncate(MOST_LINES);

        let mut text = String::from("for example");
        for (index, line) in lines.iter().enumerate() {
            if by_weight.contains(&index) {
                text += &format!("\n{}  {}", self.time(line.second), line.parts.join("; "));
            } else if !text.ends_with('…') {
                text += "\n…";
            }
        }
        text
    }

    fn lines(&self) -> Vec<Line> {
        let Account { story, first, holdups, .. } = self.account;
        let mut parts: Vec<(i64, String, i64)> = Vec::new();
        let last_point = story.latest(story.last_point());
        let arrival = self.workflow.arrival().map(|event| self.workflow.event(event).end());
        for (index, beat) in story.beats.iter().enumerate() {
            let is_arrival = arrival.is_some_and(|end| beat.happening == Happening::Point(end));
            if index < *first && !is_arrival {
                continue;
            }
            let holdup = holdups.iter().find(|holdup| holdup.beat == Some(index));
            if let Some(holdup) = holdup {
                parts.push((holdup.ready, self.holdup(holdup), holdup.length()));
            }
            if let Some(deed) = self.deed(beat, Some(index) == last_point) {
                parts.push((beat.second, deed, i64::MAX / 1024));
                continue;
            }
            let is_marked = (index == *first && index > 0)
                || (Some(index) == last_point
                    && holdups.iter().all(|holdup| holdup.beat.is_some()));
            let is_put_off = holdup.is_none()
                && beat.ready < beat.second
                && self.is_ours_to_time(beat.happening);
            let is_told = parts.last().is_some_and(|&(second, ..)| second == beat.second);
            let took = story.duration(index, self.workflow).filter(|_| !is_arrival);
            let after = story.duration_in_words(index, self.workflow).filter(|_| !is_arrival);
            let text = self.happening(beat.happening, after, is_marked || is_put_off, is_told);
            parts.extend(text.map(|text| (beat.second, text, took.unwrap_or(0))));
        }
        if let Finale::Stuck { point, ready } = story.finale {
            let name = quote(self.workflow.owner_name(point));
            let text = match holdups.iter().find(|holdup| holdup.beat.is_none()) {
                Some(holdup) => self.holdup(holdup),
                None => format!("{name} is due, and can come at no time in the window"),
            };
            parts.push((ready, text, 0));
        }
        parts.sort_by_key(|&(second, ..)| second);
        let mut lines: Vec<Line> = Vec::new();
        for (second, text, weight) in parts {
            match lines.last_mut() {
                Some(line) if line.second == second => {
                    line.parts.truncate(MOST_PARTS);
                    line.parts.push(text);
                    line.weight = line.weight.saturating_add(weight);
                }
                _ => lines.push(Line { second, parts: vec![text], weight }),
            }
        }
        lines
    }

    /// "`Ana` starts `Enter`", for a task of the cast. Of its end, only the story's last point tells who.
    fn deed(&self, beat: &Beat, is_last: bool) -> Option<String> {
        let (Happening::Point(point), Some(user)) = (beat.happening, beat.user) else {
            return None;
        };
        let task = self.workflow.task_at(point)?;
        let is_told =
            self.cast.contains(&task) && (is_last || point == self.workflow.task(task).start);
        is_told.then(|| {
            format!(
                "{} {}",
                quote(self.program.people.user_name(user)),
                self.workflow.action(point, "s")
            )
        })
    }

    fn is_ours_to_time(&self, happening: Happening) -> bool {
        let Happening::Point(point) = happening else { return false };
        match self.workflow.point(point).kind {
            PointKind::Block(block, _) => {
                matches!(self.workflow.block(block).kind, BlockKind::Parallel(_))
            }
            _ => true,
        }
    }

    /// Starts go without saying unless they are `notable`, and so do the points of blocks.
    fn happening(
        &self,
        happening: Happening,
        after: Option<String>,
        notable: bool,
        is_told: bool,
    ) -> Option<String> {
        let workflow = self.workflow;
        let point = match happening {
            Happening::Point(point) => point,
            Happening::Round { repeat, round } => {
                return Some(workflow.round_in_words(repeat, round));
            }
            Happening::Outcome { choice, outcome } => {
                return workflow.outcome_in_words(choice, outcome);
            }
        };
        let name = quote(workflow.owner_name(point));
        let after = after.map_or(String::new(), |after| format!(", {after}"));
        match workflow.point(point).kind {
            PointKind::Task(_, Side::End) => Some(format!("{name} ends{after}")),
            PointKind::Await(_, Side::End) => Some(format!("{name} comes{after}")),
            PointKind::Task(..) if notable => Some(format!("{name} starts")),
            PointKind::Await(..) if notable => Some(format!("the wait for {name} begins")),
            PointKind::Block(_, side) if notable && !is_told => {
                Some(format!("{name} {}s", side.word()))
            }
            _ => None,
        }
    }

    pub fn holdup(&self, holdup: &Holdup) -> String {
        let task = self.workflow.task(holdup.task);
        let (name, role) = (quote(&task.name), quote(&self.program.people.role(holdup.role).name));
        let takes = format!("{name} may take {}", task.show(task.high()));
        let waits = if holdup.paused.is_some() { "pauses" } else { "waits" };
        if let Some(who) = who_is_away(self.program, &self.account.absences(Some(holdup))) {
            return match holdup.next {
                Some(next) if holdup.is_cut_off() && holdup.paused.is_none() => {
                    format!(
                        "{takes}, and nobody is there for that long before {}",
                        self.time(next.from())
                    )
                }
                Some(next) => format!("{name} {waits} until {}, as {who}", self.time(next.from())),
                None => format!("{takes}, and nobody is there for that long again: {who}"),
            };
        }
        match (holdup.before, holdup.next) {
            (_, Some(next)) if holdup.paused.is_some() => {
                format!("{name} pauses until {}", self.time(next.from()))
            }
            (_, None) if task.pausing => {
                format!("{takes}, and {role} has fewer hours left in the window")
            }
            (Some(slot), _) if holdup.is_cut_off() && slot.shift.closed == Cause::Window => {
                format!("{takes}, and the window closes at {}", self.time(slot.shift.to))
            }
            (Some(slot), next) if holdup.is_cut_off() => {
                let next = match next {
                    Some(next) => format!("waits until {}", self.time(next.from())),
                    None => "fits into no later shift".to_owned(),
                };
                let role = quote(&self.program.people.role(slot.role.unwrap_or(holdup.role)).name);
                format!(
                    "{takes}, and {role} is disabled at {}, so it {next}",
                    self.time_of_day(slot.shift.to)
                )
            }
            (_, Some(next)) => format!("{name} waits for {role} until {}", self.time(next.from())),
            (_, None) => format!("{takes}, and {role} has no such shift left in the window"),
        }
    }

    fn time_of_day(&self, second: i64) -> String {
        let clock = &self.program.clock;
        clock
            .origin
            .map_or_else(|| clock.stamp(second), |origin| clock.zone.time_of_day(origin + second))
    }

    /// The weekday is enough for a story of a few days.
    fn time(&self, second: i64) -> String {
        let (clock, story) = (&self.program.clock, &self.account.story);
        let Some(origin) = clock.origin else { return clock.stamp(second) };
        let start = match self.workflow.arrival().map(|event| self.workflow.event(event)) {
            Some(event) if story.latest(event.start) != Some(self.account.first) => {
                story.latest(event.end())
            }
            _ => Some(self.account.first),
        };
        let start = start.and_then(|index| story.beats.get(index)).map_or(0, |beat| beat.second);
        let is_short = story.last_second().max(second) - start < 6 * DAY;
        let day = clock.zone.wall(origin + second).civil().strftime(if is_short {
            "%a"
        } else {
            "%a %Y-%m-%d"
        });
        format!("{day} {}", self.time_of_day(second))
    }
}

//! A whole run, a line for each move and each decision.

use super::account::Account;
use super::narrate::Narrator;
use super::story::Story;
use crate::calendar::duration::show;
use crate::configuration::{Setting, Shifts};
use crate::program::{BlockKind, Happening, PointKind, Program, UserId};
use crate::source::text::count;
use crate::syntax::ast::Side;
use std::collections::BTreeSet;

pub struct Entry {
    pub second: i64,
    pub actor: Actor,
    /// The point, or the world's decision.
    pub what: String,
    /// How long it took, or why it came no earlier.
    pub remark: String,
}

pub enum Actor {
    User(UserId),
    System,
    World,
}

pub fn transcript(
    story: &Story,
    program: &Program,
    setting: &Setting,
    shifts: &Shifts,
) -> Vec<Entry> {
    let (workflow, account) = (setting.workflow, Account::of(story.clone(), 0, setting, shifts));
    let narrator = Narrator { program, workflow, account: &account, cast: &BTreeSet::new() };
    let (mut entries, mut holdups) = (Vec::new(), account.holdups.iter().peekable());
    for (index, beat) in story.beats.iter().enumerate() {
        let (actor, what) = match beat.happening {
            Happening::Outcome { choice, outcome } => {
                (Actor::World, workflow.outcome_in_words(choice, outcome).unwrap_or_default())
            }
            Happening::Round { repeat, round } => {
                (Actor::World, workflow.round_in_words(repeat, round))
            }
            Happening::Point(point) => match workflow.point(point).kind {
                PointKind::Block(block, _)
                    if !matches!(workflow.block(block).kind, BlockKind::Parallel(_)) =>
                {
                    continue;
                }
                PointKind::Await(_, Side::End) => (Actor::World, workflow.point_name(point)),
                _ => (beat.user.map_or(Actor::System, Actor::User), workflow.point_name(point)),
            },
        };
        let holdup = holdups.next_if(|holdup| holdup.beat == Some(index));
        let remark = if let Some(after) = story.duration_in_words(index, workflow) {
            match story.pauses_until(index, workflow).len() {
                0 => after,
                pauses => format!("{after} and {}", count(pauses, "pause")),
            }
        } else if let Some(holdup) = holdup {
            narrator.holdup(holdup)
        } else if beat.ready < beat.second && !matches!(actor, Actor::World) {
            format!("put off by {}, to keep a limit or a policy", show(beat.second - beat.ready))
        } else {
            String::new()
        };
        entries.push(Entry { second: beat.second, actor, what, remark });
    }
    entries
}

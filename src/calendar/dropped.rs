//! A line's `from` drops an occurrence that is under way. This finds where that changes anyone's hours.

use super::allowance::spend;
use super::clock::Zone;
use super::interval::Interval;
use super::pattern::Collector;
use super::reb::{Reb, Shift, When, common_time};
use crate::limits;

pub struct Dropped {
    /// An index into [`Reb::events`].
    pub line: usize,
    /// From the line's `from` to the end of what was under way.
    pub rest: Interval,
    /// The first stretch of the window in which it would have decided.
    pub lost: Interval,
}

/// The first stretch of `shifts` that none of `others` covers.
fn first_outside(shifts: &[Shift], others: &[Shift]) -> Option<Interval> {
    for shift in shifts {
        let mut gap = Interval { from: shift.from, to: shift.to };
        for other in &others[others.partition_point(|other| other.to <= shift.from)..] {
            if other.from > gap.from {
                gap.to = gap.to.min(other.from);
                break;
            }
            gap.from = other.to;
        }
        if gap.from < gap.to {
            return Some(gap);
        }
    }
    None
}

impl Reb {
    /// Of the `asked` lines, those that lose a part of the window. It stops early at the limit on occurrences.
    pub fn dropped(&self, asked: &[usize], zone: &Zone, window: Interval) -> Vec<Dropped> {
        let mut collector = Collector { zone, left: limits::OCCURRENCES, found: Vec::new() };
        let mut rests = Vec::new();
        for &line in asked {
            rests.extend(self.under_way(line, &mut collector).map(|rest| (line, rest)));
        }
        rests.retain(|(_, rest)| rest.from.max(window.from) < rest.to.min(window.to));
        if rests.is_empty() {
            return Vec::new();
        }
        let Ok((by_role, _)) = self.shifts(zone, window) else { return Vec::new() };

        // The lines that are settled together: those of a role, and those of a post.
        let mut of_role = vec![Vec::new(); self.order.len()];
        let mut posts = vec![Vec::new(); self.events.len()];
        for (index, line) in (0..).zip(&self.events) {
            if let Some(role) = line.role() {
                of_role[role.index()].push(index);
            }
        }
        for post in &self.posts {
            for &line in &post.lines {
                posts[line as usize].push(post);
            }
        }
        let (mut whole, mut found) = (self.clone(), Vec::new());
        for (line, rest) in rests {
            let period = Interval { from: rest.from.max(window.from), to: rest.to.min(window.to) };
            let mut difference = |lines: &[u32], bounds: &[&[Shift]]| {
                spend(&mut collector.left, lines.len()).ok()?;
                let from = whole.events[line].from.take();
                let hours =
                    [self, &whole].map(|reb| reb.settle(lines, period, &by_role, &mut collector));
                whole.events[line].from = from;
                let [Ok(mut written), Ok(mut meant)] = hours else { return None };
                for bound in bounds {
                    (written, meant) = (common_time(&written, bound), common_time(&meant, bound));
                }
                first_outside(&written, &meant).or_else(|| first_outside(&meant, &written))
            };
            let lost = match self.events[line].role() {
                Some(role) => difference(&of_role[role.index()], &[]),
                None => posts[line].iter().find_map(|post| {
                    let mut bounds = vec![&by_role[post.role.index()][..]];
                    bounds.extend(post.tenure.as_deref());
                    difference(&post.lines, &bounds)
                }),
            };
            found.extend(lost.map(|lost| Dropped { line, rest, lost }));
        }
        found
    }

    fn under_way(&self, line: usize, collector: &mut Collector) -> Option<Interval> {
        let line = &self.events[line];
        let (When::During(parts), Some(from)) = (&line.when, line.from) else { return None };
        let mut to = from;
        for &part in parts {
            let moment = Interval { from, to: from };
            collector.occurrences(&self.parts[part].pattern, line.zone.as_ref(), moment).ok()?;
            let earlier = collector.found.iter().filter(|occurrence| occurrence.from < from);
            to = earlier.map(|occurrence| occurrence.to).fold(to, i64::max);
        }
        Some(Interval { from, to: to.min(line.until.unwrap_or(to)) })
    }
}

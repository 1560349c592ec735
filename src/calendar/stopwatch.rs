//! Working time: a stopwatch that runs only inside some periods.

use super::interval::{FAR, Interval};

/// It runs from the start of each period to its end, so one from 9 to 17 adds 8.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stopwatch {
    /// In order, apart, and none without length.
    periods: Vec<Interval>,
    /// Its reading at the end of each.
    totals: Vec<i64>,
}

/// The last second from which some working time has passed by now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cutoff {
    /// This second, whichever of a stretch it is now. `-FAR` for none, and `FAR` for any.
    At(i64),
    /// This long before now.
    Ago(i64),
}

impl Stopwatch {
    pub fn new(periods: impl IntoIterator<Item = Interval>) -> Self {
        let mut sorted: Vec<Interval> = periods.into_iter().collect();
        sorted.retain(|period| period.from < period.to);
        sorted.sort_unstable();
        let mut stopwatch = Self::default();
        for period in sorted {
            match stopwatch.periods.last_mut() {
                Some(last) if period.from <= last.to => last.to = last.to.max(period.to),
                _ => stopwatch.periods.push(period),
            }
        }
        let mut total = 0;
        for period in &stopwatch.periods {
            total += period.to - period.from;
            stopwatch.totals.push(total);
        }
        stopwatch
    }

    pub fn periods(&self) -> &[Interval] {
        &self.periods
    }

    pub fn total(&self) -> i64 {
        self.totals.last().copied().unwrap_or(0)
    }

    /// How far its reading is behind the clock during the period at `index`.
    pub fn lag(&self, index: usize) -> i64 {
        self.periods[index].to - self.totals[index]
    }

    pub fn reading(&self, second: i64) -> i64 {
        let index = self.periods.partition_point(|period| period.to < second);
        match self.periods.get(index) {
            Some(period) => second.max(period.from) - self.lag(index),
            None => self.total(),
        }
    }

    /// The working time from one second to another, negative if that one comes first.
    pub fn between(&self, from: i64, to: i64) -> i64 {
        self.reading(to) - self.reading(from)
    }

    /// The last second at which it reads at most this: `-FAR` for none, and `FAR` for no last.
    pub fn last_at(&self, reading: i64) -> i64 {
        let index = self.totals.partition_point(|&total| total <= reading);
        match reading {
            ..0 => -FAR,
            _ if index == self.totals.len() => FAR,
            _ => reading + self.lag(index),
        }
    }

    /// The first second at which it reads at least this: `FAR` for none, and `-FAR` for no first.
    pub fn first_at(&self, reading: i64) -> i64 {
        let before = self.last_at(reading - 1);
        if before.abs() == FAR { before } else { before + 1 }
    }

    /// The seconds that lie from `low` to `high` of working time after `since`.
    pub fn within(&self, since: i64, low: i64, high: i64) -> Interval {
        let start = self.reading(since);
        Interval { from: self.first_at(start + low), to: self.last_at(start + high) }
    }

    /// When work that begins at `start` is done; `FAR` if it never is.
    pub fn end_of(&self, start: i64, work: i64) -> i64 {
        self.first_at(self.reading(start) + work).max(start)
    }

    /// The seconds at which work that begins at `start`, and takes `low` to `high`, may be done.
    pub fn ends_of(&self, start: i64, low: i64, high: i64) -> Vec<Interval> {
        let (first, last) = (self.end_of(start, low), self.end_of(start, high));
        let mut ends = Vec::from_iter((low <= 0).then_some(Interval { from: start, to: start }));
        for period in self.touching(Interval { from: first, to: last }) {
            ends.push(Interval { from: first.max(period.from + 1), to: last.min(period.to) });
        }
        ends.retain(|period| period.from <= period.to);
        ends
    }

    /// The seconds from which it runs on, with at least `work` still to come.
    pub fn starts_for(&self, work: i64) -> Vec<Interval> {
        let last = self.last_at(self.total() - work);
        let starts =
            |period: &Interval| Interval { from: period.from, to: last.min(period.to - 1) };
        self.periods.iter().map(starts).filter(|period| period.from <= period.to).collect()
    }

    /// The periods that share a second with `stretch`.
    pub fn touching(&self, stretch: Interval) -> &[Interval] {
        &self.periods[self.indices(stretch)]
    }

    pub fn indices(&self, stretch: Interval) -> std::ops::Range<usize> {
        let first = self.periods.partition_point(|period| period.to < stretch.from);
        first..self.periods.partition_point(|period| period.from <= stretch.to).max(first)
    }

    /// The most time on the clock that work takes, if it begins inside a period and gets done.
    pub fn longest_for(&self, work: i64) -> i64 {
        let (mut longest, last) = (work, self.last_at(self.total() - work));
        // Within a period, a later start never crosses fewer breaks.
        for period in self.periods.iter().take_while(|period| period.from <= last) {
            let start = last.min(period.to - 1);
            longest = longest.max(self.end_of(start, work) - start);
        }
        longest
    }

    /// The cutoff for `work` at the second `now`, and the last second for which it is the same.
    pub fn cutoff(&self, work: i64, now: i64) -> (Cutoff, i64) {
        let (index, earlier) =
            (self.periods.partition_point(|period| period.to <= now), self.reading(now) - work);
        let since = self.last_at(earlier);
        let period = match self.periods.get(index) {
            None => return (Cutoff::At(since), FAR),
            Some(period) if now < period.from => return (Cutoff::At(since), period.from),
            Some(period) => period,
        };
        if since == FAR {
            return (Cutoff::At(FAR), FAR);
        }
        if since == -FAR {
            return (Cutoff::At(-FAR), period.to.min(now - earlier - 1));
        }
        let then = self.periods[self.totals.partition_point(|&total| total <= earlier)];
        (Cutoff::Ago(now - since), period.to.min(now + then.to - 1 - since))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeds;

    const LAST: i64 = 24;

    /// A stopwatch, and for each second from 0 whether it runs from there to the next.
    fn random(rng: &mut fastrand::Rng) -> (Stopwatch, Vec<bool>) {
        let (mut periods, mut runs) = (Vec::new(), vec![false; 2 * LAST as usize]);
        for _ in 0..rng.usize(..6) {
            let from = rng.i64(0..LAST - 5);
            let to = from + rng.i64(0..6);
            periods.push(Interval { from, to });
            runs[from as usize..to as usize].fill(true);
        }
        (Stopwatch::new(periods), runs)
    }

    #[test]
    fn a_stopwatch_agrees_with_counting_seconds() {
        for (seed, mut rng) in seeds(300) {
            let (stopwatch, runs) = random(&mut rng);
            let read = |to: i64| runs[..to.max(0) as usize].iter().filter(|&&it| it).count() as i64;
            let listed = |periods: Vec<Interval>| -> Vec<i64> {
                let mut all: Vec<i64> = periods.iter().flat_map(|it| it.from..=it.to).collect();
                all.dedup();
                all
            };
            let end =
                |start: i64, work: i64| (start..=LAST).find(|&end| read(end) - read(start) >= work);
            let (low, high) = (rng.i64(0..5), rng.i64(4..9));
            let mut starts: Vec<i64> = (0..LAST).collect();
            starts.retain(|&start| runs[start as usize] && end(start, high).is_some());
            assert_eq!(listed(stopwatch.starts_for(high)), starts, "seed {seed}");
            let longest = starts.iter().map(|&start| end(start, high).unwrap() - start).max();
            assert_eq!(stopwatch.longest_for(high), longest.unwrap_or(high), "seed {seed}");
            for now in 0..=LAST {
                let ends: Vec<i64> = (low..=high).filter_map(|work| end(now, work)).collect();
                assert_eq!(listed(stopwatch.ends_of(now, low, high)), ends, "seed {seed}");
                let (work, within) = (high - 6, stopwatch.within(now, low - 4, high - 4));
                let (cutoff, until) = stopwatch.cutoff(work, now);
                assert!(until >= now, "seed {seed}");
                for other in -2..=LAST + 2 {
                    let passed = read(other) - read(now);
                    assert_eq!(stopwatch.between(now, other), passed, "seed {seed}");
                    let is_within = (within.from..=within.to).contains(&other);
                    assert_eq!(is_within, (low - 4..=high - 4).contains(&passed), "seed {seed}");
                    for later in now..=until.min(LAST) {
                        let last = match cutoff {
                            Cutoff::At(second) => second,
                            Cutoff::Ago(seconds) => later - seconds,
                        };
                        assert_eq!(other <= last, read(later) - read(other) >= work, "seed {seed}");
                    }
                }
            }
        }
    }
}

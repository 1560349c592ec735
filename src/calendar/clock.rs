//! Wall-clock time in a zone, to instants and back.

use super::duration;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp};

pub const DAY: i64 = 86_400;

/// In the order of [`Wall::weekday`].
pub const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

const EPOCH: DateTime = jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0);

/// What a wall clock shows, as seconds since it showed midnight at the start of 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wall(pub i64);

impl Wall {
    pub fn midnight(date: Date) -> Self {
        Self(date.to_datetime(Time::midnight()).duration_since(EPOCH).as_secs())
    }

    /// Clamped to the years -9999 to 9999.
    pub fn civil(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_secs(self.0.clamp(-1 << 40, 1 << 40)))
    }

    pub fn plus(self, seconds: i64) -> Self {
        Self(self.0 + seconds)
    }

    /// Days since 1970.
    pub fn day(self) -> i64 {
        self.0.div_euclid(DAY)
    }

    /// 0 for Monday, to 6 for Sunday.
    pub fn weekday(self) -> i64 {
        (self.day() + 3).rem_euclid(7)
    }
}

/// When a zone's clock shows some time.
#[derive(Clone, Copy, Debug)]
pub enum Readings {
    Once(i64),
    /// The clocks go back over it.
    Twice {
        first: i64,
        second: i64,
    },
    /// The clocks go forward over it, at some moment between its readings by the two offsets.
    Skipped {
        early: i64,
        late: i64,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone(TimeZone);

impl Default for Zone {
    fn default() -> Self {
        Self(TimeZone::UTC)
    }
}

impl Zone {
    /// Always from the built-in database, so that a verdict does not depend on the machine.
    pub fn named(name: &str) -> Option<Self> {
        TimeZoneDatabase::bundled().get(name).ok().filter(|zone| !zone.is_unknown()).map(Self)
    }

    /// The zone that Windows calls by a name such as `W. Europe Standard Time`.
    pub fn of_windows(name: &str) -> Option<Self> {
        Self::named(name.parse::<windows_timezones::WindowsTimezone>().ok()?.tzdb_id())
    }

    pub fn all_names() -> Vec<String> {
        TimeZoneDatabase::bundled().available().map(|name| name.to_string()).collect()
    }

    pub fn name(&self) -> &str {
        self.0.iana_name().unwrap_or("UTC")
    }

    fn offset_at(&self, instant: i64) -> i64 {
        let edge = if instant < 0 { Timestamp::MIN } else { Timestamp::MAX };
        self.0.to_offset(Timestamp::from_second(instant).unwrap_or(edge)).seconds().into()
    }

    pub fn wall(&self, instant: i64) -> Wall {
        Wall(instant + self.offset_at(instant))
    }

    pub fn readings(&self, wall: Wall) -> Readings {
        let at = |offset: Offset| wall.0 - i64::from(offset.seconds());
        match self.0.to_ambiguous_timestamp(wall.civil()).offset() {
            AmbiguousOffset::Unambiguous { offset } => Readings::Once(at(offset)),
            AmbiguousOffset::Fold { before, after } => {
                Readings::Twice { first: at(before), second: at(after) }
            }
            AmbiguousOffset::Gap { before, after } => {
                Readings::Skipped { early: at(after), late: at(before) }
            }
        }
    }

    /// The instant at which the clock shows `wall` while the zone goes by this name, such as `CET`.
    pub fn instant_as(&self, wall: Wall, abbreviation: &str) -> Option<i64> {
        let instants = match self.readings(wall) {
            Readings::Once(instant) => [instant, instant],
            Readings::Twice { first, second } => [first, second],
            Readings::Skipped { .. } => return None,
        };
        let mut named = instants.into_iter().filter(|&instant| {
            Timestamp::from_second(instant).is_ok_and(|instant| {
                self.0.to_offset_info(instant).abbreviation().eq_ignore_ascii_case(abbreviation)
            })
        });
        named.next().filter(|&first| named.all(|other| other == first))
    }

    /// The instants around this one that are more than two days from any change of the clocks.
    pub fn steady_around(&self, instant: i64) -> std::ops::Range<i64> {
        let Ok(at) = Timestamp::from_second(instant + 1) else { return 0..0 };
        let before = self.0.preceding(at).next().map(|it| it.timestamp().as_second() + 2 * DAY);
        let at = Timestamp::from_second(instant).unwrap_or(at);
        let after = self.0.following(at).next().map(|it| it.timestamp().as_second() - 2 * DAY);
        before.unwrap_or(i64::MIN)..after.unwrap_or(i64::MAX)
    }

    /// The first instant at which the clock shows `wall` or later.
    pub fn instant(&self, wall: Wall) -> i64 {
        match self.readings(wall) {
            Readings::Once(first) | Readings::Twice { first, .. } => first,
            // A skipped time is reached at the moment of the change.
            Readings::Skipped { mut early, mut late } => {
                while late - early > 1 {
                    let middle = early + (late - early) / 2;
                    if self.wall(middle) >= wall {
                        late = middle;
                    } else {
                        early = middle;
                    }
                }
                late
            }
        }
    }

    /// `08:30`, with seconds if there are any, and the offset if the clock shows that time twice.
    pub fn time_of_day(&self, instant: i64) -> String {
        let wall = self.wall(instant);
        let mut text = Clock::hours_and_minutes(wall.0.rem_euclid(DAY));
        if matches!(self.readings(wall), Readings::Twice { .. }) {
            let offset = wall.0 - instant;
            text += &format!(
                "{}{}",
                if offset < 0 { '-' } else { '+' },
                Clock::hours_and_minutes(offset.abs())
            );
        }
        text
    }

    /// The instant as a `.pol` file or a log writes it.
    pub fn literal(&self, instant: i64) -> String {
        format!("{} {}", self.wall(instant).civil().date(), self.time_of_day(instant))
    }
}

/// Shows a program's times, which are seconds from its origin.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    pub zone: Zone,
    /// The origin's instant. A program without a window has none.
    pub origin: Option<i64>,
}

impl Clock {
    /// `HH:MM`, or `HH:MM:SS` if there are seconds.
    pub fn hours_and_minutes(seconds: i64) -> String {
        let text = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
        if seconds % 60 == 0 { text } else { format!("{text}:{:02}", seconds % 60) }
    }

    /// For a sentence: `19:00` on the origin's day, `03:00 on Fri 2015-01-02` on another.
    pub fn phrase(&self, seconds: i64) -> String {
        let Some(origin) = self.origin else { return self.stamp(seconds) };
        let (wall, time) =
            (self.zone.wall(origin + seconds), self.zone.time_of_day(origin + seconds));
        if wall.day() == self.zone.wall(origin).day() {
            time
        } else {
            format!("{time} on {}", wall.civil().strftime("%a %Y-%m-%d"))
        }
    }

    /// For a table: `2015-01-02 03:00`, or `origin+27h` without a window.
    pub fn stamp(&self, seconds: i64) -> String {
        match self.origin {
            Some(origin) => self.zone.literal(origin + seconds),
            None if seconds == 0 => "origin".to_owned(),
            None => {
                format!("origin{}{}", if seconds < 0 { "" } else { "+" }, duration::show(seconds))
            }
        }
    }

    /// `2015-01-01 08:00 to 20:00`; the second date appears only if it differs.
    pub fn range(&self, from: i64, to: Option<i64>) -> String {
        let day = |seconds: i64| self.origin.map(|origin| self.zone.wall(origin + seconds).day());
        match (to, self.origin) {
            (None, _) => format!("{} or later", self.stamp(from)),
            (Some(to), _) if to == from => self.stamp(from),
            (Some(to), Some(origin)) if day(to) == day(from) => {
                format!("{} to {}", self.stamp(from), self.zone.time_of_day(origin + to))
            }
            (Some(to), _) => format!("{} to {}", self.stamp(from), self.stamp(to)),
        }
    }

    /// The origin in RFC 3339 and UTC.
    pub fn origin_in_utc(&self) -> Option<String> {
        self.origin.map(|origin| format!("{}Z", Wall(origin).civil()))
    }
}

//! Shifts against asking, half hour by half hour, which event decides.

use super::*;
use crate::testing::{compile, pick, seeds};
use jiff::ToSpan;
use jiff::civil::{Date, DateTime, Weekday};

/// The shifts of the role `R`, in hours from the origin.
fn hours(heading: &str, reb: &str) -> Vec<(f64, f64)> {
    let analysis =
        compile(&format!("import std.calendars {heading} roles {{ R: a }} reb {{ {reb} }}"));
    assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
    let (program, period) = (&analysis.program, analysis.program.window.unwrap().period);
    let hours = |instant: i64| (instant - period.from) as f64 / 3600.0;
    program.reb.shifts(&program.clock.zone, period).unwrap().0[0]
        .iter()
        .map(|shift| (hours(shift.from), hours(shift.to)))
        .collect()
}

#[test]
fn the_papers_working_hours() {
    assert_eq!(
        hours(
            "window [2015-01-01, 2015-01-31]",
            "enable R during WorkingHours from 2015-01-05 until 2015-01-05"
        ),
        [(105.0, 109.0), (110.0, 114.0)]
    );
    let window = "window [2015-01-01, 2015-03-01]";
    assert_eq!(
        hours(window, "enable R during WorkingHours"),
        hours(window, "enable R during Mon-Fri 09:00-13:00, 14:00-18:00")
    );
}

#[test]
fn a_clock_change_stretches_wall_clock_spans_but_not_elapsed_hours() {
    let [spring, autumn] =
        ["2026-03-28 12:00, 2026-03-29 12:00", "2026-10-24 12:00, 2026-10-25 12:00"]
            .map(|window| format!("timezone \"Europe/London\" window [{window}]"));
    assert_eq!(hours(&spring, "enable R during Nights"), [(10.0, 17.0)]);
    assert_eq!(hours(&autumn, "enable R during Nights"), [(10.0, 19.0)]);
    assert_eq!(hours(&autumn, "enable R during all.Days + {23}.Hours |> 8.Hours"), [(10.0, 18.0)]);
    assert_eq!(hours(&autumn, "enable R during all.Days + all.Hours"), [(0.0, 25.0)]);
    assert_eq!(hours(&spring, "enable R during Sun 01:30-04:00"), [(13.0, 15.0)]);
    assert_eq!(hours(&spring, "enable R during Sat 22:00-01:30"), [(10.0, 13.0)]);
    assert_eq!(hours(&spring, "disable R during daily 01:30-02:15"), [(0.0, 13.0), (13.25, 23.0)]);
    assert_eq!(hours(&spring, "enable R during all.Days + {2}.Hours"), []);
    assert_eq!(hours(&autumn, "disable R during all.Hours |> 1.Hours"), []);
    let quarters: Vec<_> =
        (0..25).map(|hour| (f64::from(hour) + 0.75, f64::from(hour + 1))).collect();
    assert_eq!(hours(&autumn, "enable R during all.Hours + {46..60}.Minutes"), quarters);
}

#[test]
fn an_occurrence_counts_if_it_starts_within_from_and_until() {
    let window = "window [2026-03-02, 2026-03-03]";
    assert_eq!(hours(window, "enable R during Nights"), [(0.0, 6.0), (22.0, 30.0), (46.0, 48.0)]);
    assert_eq!(
        hours(window, "enable R during Nights from 2026-03-02 until 2026-03-02"),
        [(22.0, 24.0)]
    );
    assert_eq!(
        hours("window [2026-02-01, 2026-03-31]", "enable R during all.Months + {30}.Days"),
        [(57.0 * 24.0, 58.0 * 24.0)]
    );
    assert_eq!(
        hours(window, "disable R during daily 12:00-13:00"),
        [(0.0, 12.0), (13.0, 36.0), (37.0, 48.0)]
    );
}

/// A calendar, whether an occurrence starts at a time, and how many half hours it lasts.
type Twin = (&'static str, fn(DateTime) -> bool, i64);

const CALENDARS: [Twin; 8] = [
    ("daily 22:00-06:30", |at| (at.hour(), at.minute()) == (22, 0), 17),
    (
        "Fri-Mon",
        |at| {
            (at.hour(), at.minute()) == (0, 0)
                && !(2..=4).contains(&at.weekday().to_monday_one_offset())
        },
        48,
    ),
    (
        "2026-02-27..2026-03-01 09:30-12:00",
        |at| (at.hour(), at.minute()) == (9, 30) && (58..=60).contains(&at.day_of_year()),
        5,
    ),
    (
        "all.Weeks + {2, 7}.Days + {1..3}.Hours + {31}.Minutes |> 90.Minutes",
        |at| {
            matches!(at.weekday(), Weekday::Tuesday | Weekday::Sunday)
                && at.hour() < 3
                && at.minute() == 30
        },
        3,
    ),
    (
        "all.Months + {1, 29..31}.Days |> 2.Days",
        |at| (at.hour(), at.minute()) == (0, 0) && (at.day() == 1 || at.day() >= 29),
        96,
    ),
    (
        "all.Months + {4}.Weeks + {7}.Days",
        |at| {
            (at.hour(), at.minute(), at.weekday()) == (0, 0, Weekday::Sunday)
                && (22..=28).contains(&at.checked_sub(6.days()).unwrap().day())
        },
        48,
    ),
    (
        "all.Years + {2}.Months + all.Days + {13}.Hours",
        |at| (at.month(), at.hour(), at.minute()) == (2, 12, 0),
        2,
    ),
    (
        "all.Years + {50}.Days |> 1.Weeks",
        |at| (at.day_of_year(), at.hour(), at.minute()) == (50, 0, 0),
        336,
    ),
];

#[test]
fn shifts_are_where_the_deciding_event_enables() {
    const HALF: i64 = 1800;
    let (zone, mut losses) = (Zone::default(), 0);
    for (seed, mut rng) in seeds(12) {
        let start = Wall::midnight(jiff::civil::date(2026, 2, 10)).0 + HALF * rng.i64(0..500);
        let (period, mut lines, mut events) = (
            Interval { from: start, to: start + HALF * rng.i64(1..900) },
            String::new(),
            Vec::new(),
        );
        for _ in 0..rng.usize(1..6) {
            let (role, enable, priority) = (rng.usize(..2), rng.u8(..3) > 0, rng.i64(-1..2));
            let (from, until) =
                (start + HALF * rng.i64(-500..300), start + HALF * rng.i64(300..1200));
            let calendar =
                (role == 0 || rng.bool()).then(|| CALENDARS[rng.usize(..CALENDARS.len())]);
            let when = calendar.map_or("with R0".to_owned(), |(text, ..)| format!("during {text}"));
            let verb = if enable { "enable" } else { "disable" };
            lines += &format!(
                "{verb} R{role} {when} from {} until {} priority {priority}{}",
                zone.literal(from),
                zone.literal(until),
                pick(&mut rng, &[" ", "\n"])
            );
            events.push((role, enable, priority, from..until, calendar));
        }
        let analysis = compile(&format!("roles {{ R0: a R1: a }} reb {{ {lines} }}"));
        assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
        let (shifts, _) = analysis.program.reb.shifts(&zone, period).unwrap();
        assert!(
            shifts.iter().all(|shifts| shifts.windows(2).all(|pair| pair[0].to < pair[1].from)),
            "seed {seed}"
        );

        // The line that is `lenient` also counts what is under way at its `from`.
        let enabled_at = |at: i64, lenient: Option<usize>| {
            let mut enabled = [false; 2];
            for role in 0..2 {
                let own = || events.iter().enumerate().filter(|(_, event)| event.0 == role);
                let applies = own().filter(|&(line, (.., dates, calendar))| {
                    let counts = |from: i64| from >= dates.start || lenient == Some(line);
                    let occurs = |(_, starts, length): Twin| {
                        (0..length)
                            .map(|back| at - back * HALF)
                            .any(|from| counts(from) && starts(Wall(from).civil()))
                    };
                    dates.contains(&at) && calendar.map_or(enabled[0], occurs)
                });
                enabled[role] = applies
                    .map(|(_, &(_, enable, priority, ..))| (priority, !enable))
                    .max()
                    .map_or(own().all(|(_, event)| !event.1), |(_, disable)| !disable);
            }
            enabled
        };
        let times = || (period.from..period.to).step_by(HALF as usize);
        for at in times() {
            let found = [0, 1]
                .map(|role| shifts[role].iter().any(|shift| (shift.from..shift.to).contains(&at)));
            assert_eq!(
                found,
                enabled_at(at, None),
                "seed {seed} at {}:\n{lines}",
                zone.literal(at)
            );
        }
        for (line, &(role, .., ref dates, _)) in events.iter().enumerate() {
            let mut near = times().filter(|at| (dates.start..dates.start + 7 * DAY).contains(at));
            let lost =
                near.find(|&at| enabled_at(at, None)[role] != enabled_at(at, Some(line))[role]);
            let dropped = analysis.program.reb.dropped(&[line], &zone, period);
            assert_eq!(dropped.first().map(|it| it.lost.from), lost, "seed {seed}:\n{lines}");
            losses += dropped.len();
        }
    }
    assert!(losses > 1, "{losses}");
}

/// Some days as text, and whether a date is one of them.
fn random_days(rng: &mut fastrand::Rng, near: Date) -> (String, Box<dyn Fn(Date) -> bool>) {
    if rng.bool() {
        let first = near + rng.i64(-800..40).days();
        let (last, step) = (first + rng.i64(0..5).days(), [1, 3, 8, 14, 365][rng.usize(..5)]);
        let is_one = move |date: Date| {
            let mut earlier = date.series((-step).days()).take_while(|&day| day >= first);
            earlier.any(|day| day <= last)
        };
        let step = if step == 14 { "2w".to_owned() } else { format!("{step}d") };
        return (format!("{first}..{last} every {step}"), Box::new(is_one));
    }
    let kinds: [(&str, &[i8]); 5] = [
        ("day", &[1, 2, 3, 4, 5, 6, 7]),
        ("Tue", &[2]),
        ("Sun", &[7]),
        ("Mon-Fri", &[1, 2, 3, 4, 5]),
        ("Sat-Mon", &[6, 7, 1]),
    ];
    let ((kind, weekdays), place) = (kinds[rng.usize(..5)], rng.usize(..5));
    let is_one = move |date: Date| {
        let month = date.first_of_month().series(1.day()).take(date.days_in_month() as usize);
        let all: Vec<Date> =
            month.filter(|day| weekdays.contains(&day.weekday().to_monday_one_offset())).collect();
        date == if place == 4 { all[all.len() - 1] } else { all[place] }
    };
    let word = ["first", "second", "third", "fourth", "last"][place];
    (format!("{word} {kind} of month"), Box::new(is_one))
}

#[test]
fn days_of_the_month_and_rotations_follow_their_lines_clock() {
    const HALF: i64 = 1800;
    // Clocks that change at night, at midnight, by half an hour, and never.
    let zones = ["Europe/London", "America/Sao_Paulo", "Australia/Lord_Howe", "Asia/Kolkata"];
    let hours =
        [("", 0, 48), ("01:30-02:30", 3, 5), ("22:00-01:30", 44, 51), ("00:30-09:00", 1, 18)];
    for (seed, mut rng) in seeds(30) {
        let year = [2000, 2016, 2018, 2024, 2026, 2100][rng.usize(..6)];
        let near = jiff::civil::date(year, [2, 3, 10, 12][rng.usize(..4)], 10);
        let (days, is_one) = random_days(&mut rng, near);
        let (clock, opens, closes) = hours[rng.usize(..4)];
        let (home, other) = (pick(&mut rng, &zones), rng.bool().then(|| pick(&mut rng, &zones)));
        let text = format!(
            "timezone \"{home}\" roles {{ R: a }} reb {{ enable R during {days} {clock} {} }}",
            other.map_or(String::new(), |zone| format!("timezone \"{zone}\""))
        );
        let program = compile(&text).program;
        let from = Wall::midnight(near).0 + HALF * rng.i64(0..900);
        let period = Interval { from, to: from + 45 * DAY };
        let shifts = program.reb.shifts(&program.clock.zone, period).unwrap().0.swap_remove(0);

        let zone = jiff::tz::TimeZoneDatabase::bundled().get(other.unwrap_or(home)).unwrap();
        let dates = (near - 2.days()).series(1.day()).take(70);
        let dates: Vec<Date> = dates.filter(|&date| is_one(date)).collect();
        // What the clock shows a second time is already past.
        let mut shown = DateTime::MIN;
        for at in (period.from - 4 * HALF..period.to).step_by(HALF as usize) {
            shown = shown.max(zone.to_datetime(jiff::Timestamp::from_second(at).unwrap()));
            let is_open = dates.iter().any(|date| {
                (opens..closes)
                    .contains(&shown.duration_since(date.at(0, 0, 0, 0)).as_secs().div_euclid(HALF))
            });
            let in_shift = shifts.iter().any(|shift| (shift.from..shift.to).contains(&at));
            assert_eq!(in_shift, is_open && at >= period.from, "seed {seed} at {shown}:\n{text}");
        }
    }
}

#[test]
fn a_lines_zone_holds_for_its_dates_and_its_named_calendars() {
    let window = "timezone \"Europe/London\" window [2026-03-06, 2026-03-09]";
    // New York's clocks go forward on the Sunday, three weeks before London's.
    assert_eq!(
        hours(window, "enable R during WorkingHours timezone \"America/New_York\""),
        [(14.0, 18.0), (19.0, 23.0), (85.0, 89.0), (90.0, 94.0)]
    );
    assert_eq!(
        hours(
            window,
            "enable R during daily from 2026-03-07 until 2026-03-07 timezone \"Asia/Tokyo\""
        ),
        [(15.0, 39.0)]
    );
}

#[test]
fn durations_read_back_as_they_are_shown() {
    for (_, mut rng) in seeds(500) {
        let seconds = rng.i64(-10_000_000..10_000_000) / [1, 60, 3600][rng.usize(..3)] * 60;
        assert_eq!(duration::parse(&duration::show(seconds), 1), Ok(seconds));
    }
    for (text, seconds) in [
        ("45s", 45),
        ("90min", 5400),
        ("1.5h", 5400),
        ("1h30min", 5400),
        ("2d", 172_800),
        ("1w", 604_800),
        ("0.1", 360),
    ] {
        assert_eq!(duration::parse(text, 3600), Ok(seconds));
    }
    assert!(
        ["0.0001h", "1h30", "2m", "99999999999999999999", "1.2.3"]
            .iter()
            .all(|text| duration::parse(text, 3600).is_err())
    );
}

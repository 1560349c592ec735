//! What calendar programs write, and what is refused.

use super::{event, file, midnight, occurrences};
use crate::calendar::ics::{mend_folds, read};
use crate::calendar::{Interval, Wall};
use crate::testing::{pick, seeds};

/// The occurrences of 2026 in UTC, each as its start and its hours.
fn in_2026(text: &str) -> String {
    let period = Interval { from: midnight("2026-01-01"), to: midnight("2027-01-01") };
    let show = |it: &Interval| {
        format!("{}+{}", Wall(it.from).civil().strftime("%m-%d %H"), (it.to - it.from) / 3600)
    };
    occurrences(text, period).iter().map(show).collect::<Vec<_>>().join(", ")
}

const WEEKLY: &str = "UID:w DTSTART;TZID=America/New_York:20260302T090000
    DTEND;TZID=America/New_York:20260302T170000 RRULE:FREQ=WEEKLY;COUNT=3";

#[test]
fn one_event_in_each_of_its_forms() {
    for (properties, expected) in [
        // Dates and bare times are the program's, here in Paris.
        ("DTSTART;VALUE=DATE:20260329", "03-28 23+23"),
        ("DTSTART;VALUE=DATE:20260501 DTEND;VALUE=DATE:20260501", "04-30 22+24"),
        ("DTSTART;VALUE=DATE:20261025 DURATION:PT86400S", "10-24 22+25"),
        ("dtstart:20261224 dtend:20261227", "12-23 23+72"),
        ("DTSTART:20260701T090000 DTEND:20260701T110000", "07-01 07+2"),
        ("DTSTART:20260701T090000Z DURATION:P1WT1H", "07-01 09+169"),
        ("DTSTART;TZID=Europe/London:20260328T120000 DURATION:P1D", "03-28 12+23"),
        ("DTSTART;TZID=Europe/London:20260328T120000 DURATION:PT24H", "03-28 12+24"),
        (
            "DTSTART;TZID=\"Tokyo~Standard~Time\":20260701T090000 DTEND:20260701T030000Z",
            "07-01 00+3",
        ),
        ("DTSTART;TZID=/x.org/1/Asia/Tokyo:20260701T090000 DTEND:20260701T100000", "07-01 00+1"),
        ("DTSTART:20260701 BEGIN:VALARM DURATION:PT5M END:VALARM", "06-30 22+24"),
        ("DTSTART:20260701 DESCRIPTION:Not folded,~at~all DTEND:20260703", "06-30 22+48"),
        ("DTSTART:20260701 STATUS:CANCELLED", ""),
        ("DTSTART:20260701 RRULE:FREQ=DAILY;UNTIL=20260630", ""),
        ("DTSTART;TZID=Asia/Tokyo;VALUE=DATE:20260701 RDATE:20260801Z", "06-30 15+24, 07-31 15+24"),
        ("DTSTART:19991225 RRULE:FREQ=YEARLY", "12-24 23+24"),
        ("DTSTART:20240229 RRULE:FREQ=YEARLY", ""),
        (
            "DTSTART:20260105 RRULE:FREQ=DAILY;UNTIL=20260107 EXDATE:20260106",
            "01-04 23+24, 01-06 23+24",
        ),
        (
            "DTSTART:20260105T090000Z DURATION:PT1H RDATE:20260106T100000Z,20260107T100000Z/PT3H
             RDATE;VALUE=DATE:20260108 EXDATE:20260105T090000Z",
            "01-06 10+1, 01-07 10+3, 01-08 09+1",
        ),
        (
            "DTSTART:20260105T090000Z DURATION:PT1H RRULE:FREQ=MINUTELY;INTERVAL=120;UNTIL=20260105T110000Z",
            "01-05 09+1, 01-05 11+1",
        ),
        // Outlook's last day is the midnight at which it starts, in UTC.
        (
            "DTSTART;VALUE=DATE:20260105 RRULE:FREQ=DAILY;UNTIL=20260105T230000Z
             X-MICROSOFT-CDO-ALLDAYEVENT:TRUE",
            "01-04 23+24, 01-05 23+24",
        ),
    ] {
        assert_eq!(in_2026(&file(&event(properties))), expected, "{properties}");
    }
}

#[test]
fn an_occurrence_may_be_left_out_moved_or_cancelled() {
    let second = "UID:w RECURRENCE-ID:20260309T130000Z";
    let moved = |day: u8, more: &str| {
        event(&format!("{second} DTSTART:202603{day}T100000Z DURATION:PT2H {more}"))
    };
    for (more, others, expected) in [
        ("", String::new(), "03-02 14+8, 03-09 13+8, 03-16 13+8"),
        ("EXDATE:20260309T130000Z,20260302T140000Z", String::new(), "03-16 13+8"),
        ("EXDATE:20260309T090000 EXDATE;VALUE=DATE:20260316", String::new(), "03-02 14+8"),
        ("", moved(10, ""), "03-02 14+8, 03-10 10+2, 03-16 13+8"),
        (
            "",
            moved(11, "SEQUENCE:2") + &moved(10, "SEQUENCE:1"),
            "03-02 14+8, 03-11 10+2, 03-16 13+8",
        ),
        ("", event(&format!("{second} STATUS:CANCELLED")), "03-02 14+8, 03-16 13+8"),
        ("SEQUENCE:1 EXDATE:20260309T130000Z", moved(10, ""), "03-02 14+8, 03-16 13+8"),
        ("EXDATE:20260309T130000Z", moved(10, ""), "03-02 14+8, 03-10 10+2, 03-16 13+8"),
        (
            "RDATE:20260401T130000Z",
            moved(10, "").replace("-ID", "-ID;RANGE=THISANDFUTURE"),
            "03-02 14+8, 03-10 10+2, 03-17 10+2, 04-02 10+2",
        ),
        ("", moved(10, "STATUS:CANCELLED").replace("-ID", "-ID;RANGE=THISANDFUTURE"), "03-02 14+8"),
        ("STATUS:CANCELLED", moved(10, ""), ""),
        ("", event("UID:w SEQUENCE:1 DTSTART:20260601"), "05-31 22+24"),
    ] {
        let series = event(&format!("{WEEKLY} {more}"));
        for components in [format!("{series}{others}"), format!("{others}{series}")] {
            assert_eq!(in_2026(&file(&components)), expected, "{components}");
        }
    }
}

#[test]
fn googles_zone_holds_for_times_that_have_none() {
    let events = event("DTSTART:20260101T090000 DURATION:PT1H")
        + &event("DTSTART:20260302T140000Z DURATION:PT1H RRULE:FREQ=WEEKLY;COUNT=2");
    let text = file(&format!("X-WR-TIMEZONE:America/New_York {events}"));
    assert_eq!(in_2026(&text), "01-01 14+1, 03-02 14+1, 03-09 13+1");
}

#[test]
fn a_line_may_be_folded_at_any_byte() {
    let zone = "BEGIN:VTIMEZONE TZID:Zürich€𝒜 BEGIN:STANDARD DTSTART:19700101T000000
        TZOFFSETFROM:+0300 TZOFFSETTO:+0300 END:STANDARD END:VTIMEZONE ";
    let text =
        file(&(zone.to_owned() + &event("DTSTART;TZID=Zürich€𝒜:20260701T090000 DURATION:PT1H")));
    for at in (1..text.len()).filter(|&at| !b"\r\n".contains(&text.as_bytes()[at - 1])) {
        for fold in ["\r\n ", "\n\t"] {
            let (head, tail) = text.as_bytes().split_at(at);
            let mut bytes = [head, fold.as_bytes(), tail].concat();
            mend_folds(&mut bytes);
            assert_eq!(in_2026(&String::from_utf8(bytes).unwrap()), "07-01 06+1", "{at}");
        }
    }
}

/// The one diagnostic's code and message, and the line that it points at.
fn finding(text: &str) -> String {
    let (_, diagnostics) = read(text, 0, &mut 200_000);
    let [found] = &diagnostics[..] else { panic!("{text}{diagnostics:?}") };
    format!("{}: {} @ {}", found.code.name(), found.message, &text[found.span().range()])
}

#[test]
fn what_cannot_be_read_is_an_error_on_its_line() {
    for (line, message) in [
        ("DTEND:20260230T100000Z", "is not a date or a time"),
        ("DTEND:2026-03-02", "is not a date or a time"),
        ("DTEND:20260301T100000Z", "ends before it starts"),
        ("DTEND;TZID=Mars/Olympus:20260302T100000", "no time zone named `Mars/Olympus`"),
        ("DTEND;VALUE=DATE:20260303", "ends on a date"),
        ("DTEND:20260302T120000Z", "disagree"),
        ("DTEND~20260302T120000Z", "not a property"),
        ("DTSTART:20260303T090000Z", "given twice"),
        ("RDATE:20260303T090000Z/-PT1H", "not a length of time"),
        ("EXDATE:tomorrow", "is not a date or a time"),
        ("EXRULE:FREQ=DAILY", "cannot read `EXRULE`"),
        ("RECURRENCE-ID;RANGE=THISANDPRIOR:20260302T090000Z", "`RANGE`"),
        ("RRULE:COUNT=3", "no `FREQ`"),
        ("RRULE:FREQ=DAILY;INTERVAL=0", "cannot read `INTERVAL=0`"),
        ("RRULE:FREQ=YEARLY;RSCALE=HEBREW", "cannot read `RSCALE=HEBREW`"),
        ("RRULE:FREQ=YEARLY;BYEASTER=1", "cannot read `BYEASTER=1`"),
        ("RRULE:FREQ=WEEKLY;BYDAY=2MO", "a numbered weekday"),
        ("RRULE:FREQ=SECONDLY;COUNT=999999999999", "limit: "),
        ("RRULE:FREQ=HOURLY;INTERVAL=2;BYHOUR=10", "limit: "),
        ("RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30", "no-occurrence: this rule matches nothing"),
    ] {
        let found =
            finding(&file(&event(&format!("DTSTART:20260302T090000Z DURATION:PT1H {line}"))));
        assert!(found.contains(message) && found.ends_with(&line.replace('~', " ")), "{found}");
    }
    let restless = "BEGIN:VTIMEZONE TZID:Z BEGIN:STANDARD DTSTART:20000101T000000 RRULE:FREQ=HOURLY
        TZOFFSETFROM:+0100 TZOFFSETTO:+0200 END:STANDARD END:VTIMEZONE "
        .to_owned();
    for (text, expected) in [
        (String::new(), "not an iCalendar file @ "),
        ("<!DOCTYPE html>".to_owned(), "not an iCalendar file @ <!DOCTYPE html>"),
        ("BEGIN:VCALENDAR\nBEGIN:VEVENT".to_owned(), "`END:VEVENT` is missing @ BEGIN:VEVENT"),
        (file("BEGIN:VEVENT"), "`END:VEVENT` is missing @ BEGIN:VEVENT"),
        (file(&event("UID:a")), "has no `DTSTART` @ BEGIN:VEVENT"),
        (
            file(&event(&event("DTSTART:20260302"))).replacen("VEVENT", "X", 1),
            "is missing @ BEGIN:X",
        ),
        (file("BEGIN:VFREEBUSY END:VFREEBUSY"), "this component @ BEGIN:VFREEBUSY"),
        (file("BEGIN:VEVNT DTSTART:20260302 END:VEVNT"), "this component @ BEGIN:VEVNT"),
        (
            file(&(restless + &event("DTSTART;TZID=Z:20260302T090000"))),
            "one zone's clocks @ BEGIN:VTIMEZONE",
        ),
        (file(&"BEGIN:X ".repeat(99)), "levels of nesting @ BEGIN:X"),
        (file(&event("DTSTART:20260302T090000Z")), "takes no time @ BEGIN:VEVENT"),
        (file("BEGIN:VTODO END:VTODO"), "this calendar is empty @ BEGIN:VCALENDAR"),
    ] {
        assert!(finding(&text).ends_with(expected), "{}", finding(&text));
    }
}

#[test]
fn a_damaged_file_is_read_or_refused_at_a_place_in_it() {
    let whole = include_str!("../../../../tests/programs/holidays.ics");
    let slips =
        ["", "9", "0", "-", "99999999999999999999", ";", ":", "\"", "\n", "\n ", "é", "Z", ","];
    let (mut refused, mut accepted) = (0, 0);
    for (seed, mut rng) in seeds(80) {
        let mut text = whole.to_owned();
        for _ in 0..rng.usize(1..3) {
            let start = text.floor_char_boundary(rng.usize(..text.len()));
            let end = text.floor_char_boundary(start + rng.usize(..3));
            text.replace_range(start..end, pick(&mut rng, &slips));
        }
        let (_, diagnostics) = read(&text, 0, &mut 500_000);
        assert!(diagnostics.iter().all(|it| text.get(it.span().range()).is_some()), "seed {seed}");
        if diagnostics.iter().any(|found| found.is_error()) {
            refused += 1;
        } else {
            accepted += 1;
            let always = Interval { from: midnight("2020-01-01"), to: midnight("2030-01-01") };
            assert!(!occurrences(&text, always).is_empty(), "seed {seed}");
        }
    }
    assert!(refused > 20 && accepted > 4, "{refused} {accepted}");
}

//! Dated staff lists, exclusive roles, and whom a line names.

use crate::calendar::Subject;
use crate::testing::own_hours::{HORIZON, Office, USERS};
use crate::testing::{codes, compile, compile_with_staff, seeds};

const LOADING: &str =
    "window [2026-03-02, 2026-03-06] roles { load \"staff.csv\" } workflow W { task T 1h by R }";

/// The bounds of the first membership with dates, or else the codes of what is reported.
fn bounds(header: &str, rows: &[&str]) -> String {
    let rows: String = rows.iter().map(|row| format!("a;R;{row}\n")).collect();
    let analysis = compile_with_staff(LOADING, &format!("user;role;{header}\n{rows}"));
    if !analysis.diagnostics.is_empty() {
        return codes(&analysis).join(" ");
    }
    let Some(first) = analysis.program.reb.memberships.first() else { return "undated".to_owned() };
    let show = |bound: Option<i64>| {
        bound.map_or(String::new(), |it| analysis.program.clock.zone.literal(it))
    };
    format!("{}/{}", show(first.from), show(first.until))
}

#[test]
fn every_usual_spelling_of_a_last_day_includes_it() {
    for cell in [
        "2026-03-14",
        "2026/3/14",
        "20260314",
        "14.03.2026",
        "14.3.26",
        "14/03/2026",
        "3/14/2026",
        "3/14/26",
        "14-Mar-26",
        "14-MAR-2026",
        "March 14, 2026",
        "14th March 2026",
        "Saturday, 14 March 2026",
        "'2026-03-14",
        "2026-03-15 00:00:00.000",
        "2026-03-15T01:00:00+01:00",
        "3/15/2026 12:00:00 AM",
    ] {
        assert_eq!(bounds("until", &[cell]), "/2026-03-15 00:00", "{cell}");
    }
    for header in ["From;Until", "Valid From;Valid To", "valid_from;valid_until", "from;to"] {
        assert_eq!(bounds(header, &["2026-03-01;2026-03-01"]), "2026-03-01 00:00/2026-03-02 00:00");
    }
    for none in ["", "NULL", "\\N", "0000-00-00", "00000000"] {
        assert_eq!(bounds("from;until", &[&format!("2026-03-01;{none}")]), "2026-03-01 00:00/");
    }
    assert!(bounds("from;until", &["1900-01-01;31.12.9999"]).starts_with("1900-01-01 00:00/9999"));
}

#[test]
fn the_whole_list_settles_the_order_of_day_and_month_or_nothing_does() {
    assert_eq!(bounds("from;until", &["03/04/2026;", ";13/04/2026"]), "2026-04-03 00:00/");
    assert_eq!(
        bounds("from;until", &["03/04/2026;04/13/2026"]),
        "2026-03-04 00:00/2026-04-14 00:00"
    );
    assert_eq!(bounds("from", &["04/04/2026"]), "2026-04-04 00:00/");
    for rows in [
        &["03/04/2026", "05/04/2026"][..],
        &["03/04/2026", "13/04/2026", "04/13/2026"],
        &["03/04/2026", "13.04.2026"],
        &["14/03/26"],
    ] {
        assert_eq!(bounds("from", rows), "ambiguous-date", "{rows:?}");
    }
}

#[test]
fn a_column_with_a_date_may_hold_nothing_else_and_one_without_is_ignored() {
    for bad in ["soon", "2026-02-30", "31/31/2026", "2026-03-02 25:00", "46083", "2026-03", "é"] {
        assert_eq!(bounds("until", &["2026-03-14", bad]), "invalid-date", "{bad}");
    }
    assert_eq!(bounds("until", &["2026-02-30"]), "invalid-date");
    assert_eq!(bounds("from;until", &["2026-03-02;2026-03-01"]), "invalid-range");
    assert_eq!(bounds("until", &["46083"]), "no-effect");
    for row in ["London;further notice", "09:00;17:00", "12;4711", "May;June", "Team 1 2;v1.2.3"] {
        assert_eq!(bounds("from;until", &[row]), "undated", "{row}");
    }
    assert_eq!(bounds("to", &["2026-03-14"]), "undated");
    assert_eq!(bounds("from;from;valid from", &["Leeds;York;2026-03-02"]), "2026-03-02 00:00/");
}

#[test]
fn a_bad_date_is_located_at_its_cell() {
    let analysis = compile_with_staff(LOADING, "user,role,until\na,R,2026-03-14\nb,R, soon\n");
    assert_eq!(analysis.program.sources.text(analysis.diagnostics[0].span()), "soon");
}

#[test]
fn exclusive_roles_are_refused_exactly_if_somebody_holds_both_in_some_second() {
    let mut verdicts = [0, 0];
    for (_, mut rng) in seeds(300) {
        let office = Office::random(&mut rng);
        let roles: &[usize] = [&[1, 2][..], &[0, 2], &[0, 1, 2]][rng.usize(..3)];
        let names: Vec<String> = roles.iter().map(|role| format!("R{role}")).collect();
        let (text, list) =
            (office.program(&format!("exclusive {}", names.join(", "))), office.staff_list());
        let analysis = compile_with_staff(&text, &list);
        for (user, name) in USERS.iter().enumerate() {
            let held = |second: i64| {
                roles.iter().filter(|&&role| office.holds(user, role, second)).count()
            };
            let expected = (-1..2 * HORIZON).any(|second| held(second) > 1);
            let start = format!("`{name}` is in both");
            let errors =
                analysis.diagnostics.iter().filter(|error| error.message.starts_with(&start));
            assert_eq!(errors.count(), usize::from(expected), "{text}\n{list}");
            verdicts[usize::from(expected)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn a_name_of_both_kinds_means_the_role_unless_in_follows() {
    let program = |line: &str| {
        compile(&format!(
            "window [2026-03-02, 2026-03-06] roles {{ Admin: Admin, Mira Other: Otto }}
             reb {{ enable Admin during daily disable {line} during Mon }} workflow W {{ task T 1h by Admin }}"
        ))
    };
    assert!(matches!(program("Admin").program.reb.events[1].subject, Subject::Role(_)));
    assert!(matches!(
        program("Admin in Admin").program.reb.events[1].subject,
        Subject::User(_, Some(_))
    ));
    assert_eq!(codes(&program("Otto in Admin")), ["no-effect"]);
    assert_eq!(codes(&program("Other in Admin")), ["unknown-name"]);
    assert_eq!(program("Mirra").diagnostics[0].help.as_deref(), Some("did you mean `Mira`?"));
}

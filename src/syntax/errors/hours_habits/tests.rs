//! Each first attempt gets one error, and a fix that compiles or else the right form.

use crate::diagnostic::Diagnostic;
use crate::testing::{codes, compile, pick, seeds};

/// A program with the line in the place that its first word asks for.
fn program(line: &str) -> String {
    let mut places = [""; 4];
    let place = match line.split([' ', '(']).next().unwrap() {
        "separate" | "exclusive" => 0,
        "enable" | "disable" => 1,
        "calendar" | "absent" | "apply" | "roles" | "import" => 3,
        _ => 2,
    };
    places[place] = line;
    let [role, hours, item, top] = places;
    format!(
        "import std.duties\nwindow [2026-03-02, 2026-03-20]\n\
         roles {{\n  Clerk: Ana, Ben\n  Admin: Otto\n  {role}\n}}\n\
         calendar Office = Mon-Fri 09:00-17:00\nreb {{\n  enable Clerk during Office\n  {hours}\n}}\n\
         workflow W {{\n  task A 1h by Clerk\n  {item}\n  task Z 1h by Clerk\n}}\n{top}\n"
    )
}

fn only_finding(text: &str) -> Diagnostic {
    let diagnostics = compile(text).diagnostics;
    let [one] = &diagnostics[..] else { panic!("{text}{diagnostics:#?}") };
    one.clone()
}

const FIXED: &[(&str, &str)] = &[
    ("@ in [0, 2 business days]", "@ in [0, 2d] of Mon-Fri"),
    ("@ in 2 working days", "@ in [0, 2d] of Mon-Fri"),
    ("@ within 3 workdays", "@ in [0, 3d] of Mon-Fri"),
    ("@ in [1, 2d] business days", "@ in [1d, 2d] of Mon-Fri"),
    ("@ in [30min, 8 business hours]", "@ in [30min, 8h] of Mon-Fri 09:00-17:00"),
    ("@ in [0, 8 working hours] of Office", "@ in [0, 8h] of Office"),
    ("@ in [0, 2h] during Office", "@ in [0, 2h] of Office"),
    ("@ in [0, 2h of Office]", "@ in [0, 2h] of Office"),
    ("@ in [1d, 3d2h] of Office", "@ in [8h, 26h] of Office"),
    ("@ in 2d of Clerk", "@ in 16h of Clerk"),
    ("disable Ana during 2026-03-04 to 2026-03-06", "disable Ana during 2026-03-04..2026-03-06"),
    ("disable Ana during 2026-03-04 - 2026-03-06", "disable Ana during 2026-03-04..2026-03-06"),
    ("disable Ana during 2026-03-04 until 2026-03-06", "disable Ana during 2026-03-04..2026-03-06"),
    ("disable Ana during [2026-03-04, 2026-03-06]", "disable Ana during 2026-03-04..2026-03-06"),
    ("disable Ana from 2026-03-04 until 2026-03-06", "disable Ana during 2026-03-04..2026-03-06"),
    ("calendar X = 2026-03-04 to 2026-03-06", "calendar X = 2026-03-04..2026-03-06"),
    ("task B [5min, 2 business days] by Clerk", "task B [5min, 16h] pausing by Clerk"),
    ("task B 8 working hours by Clerk", "task B 8h pausing by Clerk"),
    ("task B 8h of Office by Clerk", "task B 8h pausing by Clerk"),
    ("task B 9h by Clerk pausing", "task B 9h pausing by Clerk"),
    ("task B 9h by pausing Clerk", "task B 9h pausing by Clerk"),
    ("task B pausing 9h by Clerk", "task B 9h pausing by Clerk"),
    ("task pausing B 9h by Clerk", "task B 9h pausing by Clerk"),
    ("pausing task B 9h by Clerk", "task B 9h pausing by Clerk"),
    ("enable Admin for Otto during Sat", "enable Otto in Admin during Sat"),
    ("disable Admin during Sat for Otto priority 1", "disable Otto in Admin during Sat priority 1"),
    ("enable Admin in Otto during Sat", "enable Otto in Admin during Sat"),
    ("enable Otto as Admin during Sat", "enable Otto in Admin during Sat"),
    ("enable Clerk, Admin during Sat", "enable Clerk during Sat\n  enable Admin during Sat"),
    (
        "disable Ana and Ben in Clerk during Fri",
        "disable Ana in Clerk during Fri\n  disable Ben in Clerk during Fri",
    ),
    ("enable Admin during 24/7", "enable Admin during daily"),
    ("enable Admin 24x7 priority 1", "enable Admin during daily priority 1"),
    ("enable Admin always", "enable Admin during daily"),
    ("enable Admin during always", "enable Admin during daily"),
    ("calendar X = 24/7", "calendar X = daily"),
    ("calendar X = the last Friday of the month", "calendar X = last Fri of month"),
    (
        "calendar X = 2nd Tue of each month 09:00-10:00",
        "calendar X = second Tue of month 09:00-10:00",
    ),
    ("enable Admin during last business day", "enable Admin during last Mon-Fri of month"),
    ("enable Admin during every Friday", "enable Admin during Fri"),
    (
        "calendar X = 2026-03-06 09:00-17:00 every 2w",
        "calendar X = 2026-03-06 every 2w 09:00-17:00",
    ),
    ("calendar X = 2026-03-06 every 2 weeks", "calendar X = 2026-03-06 every 2w"),
    ("calendar X = 2026-03-06 every 8", "calendar X = 2026-03-06 every 8d"),
    (
        "calendar X = 2026-03-02..2026-03-05 every 4d",
        "calendar X = 2026-03-02..2026-03-05 every 8d",
    ),
    (
        "enable Admin during Sat timezone Asia/Tokyo",
        "enable Admin during Sat timezone \"Asia/Tokyo\"",
    ),
    (
        "enable Admin during Sat in \"Asia/Tokyo\"",
        "enable Admin during Sat timezone \"Asia/Tokyo\"",
    ),
    (
        "enable Admin during Sat timezone \"Tokyo Standard Time\"",
        "enable Admin during Sat timezone \"Asia/Tokyo\"",
    ),
    ("enable Admin durin Sat timezone \"UTC\"", "enable Admin during Sat timezone \"UTC\""),
    ("calendar X = load holidays.ics", "calendar X = load \"holidays.ics\""),
    ("disable Clerk during \"holidays.ics\"", "disable Clerk during load \"holidays.ics\""),
    ("separate Admin, Clerk", "exclusive Admin, Clerk"),
    ("exclusive : Admin, Clerk", "exclusive Admin, Clerk"),
    ("exclusive(Admin, Clerk)", "exclusive Admin, Clerk"),
    ("exclusive Admin and Clerk", "exclusive Admin, Clerk"),
    ("apply separate(Admin, Clerk)", "roles {\n  exclusive Admin, Clerk\n}"),
    ("apply separate_all({Admin, Clerk})", "roles {\n  exclusive Admin, Clerk\n}"),
];

fn spelt_out(line: &str) -> String {
    program(&line.replace('@', "require end(A) to end(Z)"))
}

#[test]
fn a_first_attempt_at_hours_has_a_fix_that_compiles() {
    for (attempt, right) in FIXED {
        let (text, right) = (spelt_out(attempt), spelt_out(right));
        let fixed = only_finding(&text).fixes.first().map(|fix| fix.apply(0, &text));
        assert_eq!(fixed.as_ref(), Some(&right), "{attempt}: {:?}", only_finding(&text));
        assert_eq!(codes(&compile(&right)), [""; 0], "{right}");
    }
}

#[test]
fn where_only_the_user_knows_the_rest_the_help_shows_the_form() {
    for (attempt, help) in [
        ("enable Admin for Otto", "`enable Otto in Admin during 2026-05-25..2026-05-26`"),
        ("enable Admin for 2d", "give the dates"),
        ("absent Ana 2026-03-04", "`disable Ana during"),
        ("enable Admin during Office except Fri", "add a `disable` line"),
        ("require end(A) to end(Z) in [0, 8h] of Office except Fri", "`of ROLE`"),
        ("require end(A) to end(Z) in [0, 8h] of Office timezone \"Asia/Tokyo\"", "`of ROLE`"),
        ("enable Admin during Fri every 2w", "give the first date"),
        ("enable Admin during every second Fri", "give the first date"),
        ("calendar X = fifth Fri of month", "write `last`"),
        ("wait 2 business days", "in [2d, inf] of Weekdays`"),
        ("wait 2d of Office", "in [2d, inf] of Weekdays`"),
        ("await Reply [0, 3 business days]", "`during Weekdays`"),
        ("await Reply 1h pausing", "`during Weekdays`"),
        ("import \"holidays.ics\"", "= load \"holidays.ics\"`"),
        ("calendar X = load \"https://example.org/a.ics\"", "save the file"),
    ] {
        let error = only_finding(&program(attempt));
        assert!(error.help.as_ref().unwrap().contains(help) && error.fixes.is_empty(), "{error:?}");
    }
}

#[test]
fn a_number_of_people_becomes_a_task_for_each() {
    for people in ["2 Clerk", "two Clerk", "any 2 of Clerk"] {
        let text = program(&format!("task Pay 1h by {people}"));
        let error = only_finding(&text);
        assert!(error.notes[0].starts_with("what cannot be said"));
        let block = "parallel Pay {\n    task Pay1 1h by Clerk\n    task Pay2 1h by Clerk\n  }";
        let right = program(block) + "\napply separate_all(Pay)\n";
        assert_eq!(error.fixes[0].apply(0, &text), right);
        assert_eq!(codes(&compile(&right)), [""; 0]);
    }
}

#[test]
fn the_words_of_first_attempts_in_any_order_get_fixes_that_apply() {
    let words: Vec<&str> = FIXED.iter().flat_map(|(attempt, _)| attempt.split(' ')).collect();
    for (seed, mut rng) in seeds(500) {
        let mut line: Vec<&str> = FIXED[rng.usize(..FIXED.len())].0.split(' ').collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..=line.len());
            let end = (at + rng.usize(..3)).min(line.len());
            line.splice(at..end, rng.bool().then(|| pick(&mut rng, &words)));
        }
        let text = spelt_out(&line.join(" "));
        for error in crate::syntax::parse(&text, 0).diagnostics {
            assert!(
                error.fixes.iter().all(|fix| fix.apply(0, &text) != text),
                "seed {seed}: {text}"
            );
        }
    }
}

//! `polc report`: what its page says. `tests/report` looks at it in a browser.

use crate::{Folder, check};

const CLAIM: &str = include_str!("../report/claim.pol");

/// A parcel may come on any of ten days, and must be opened within four.
const PARCEL: &str = "window [2026-06-01, 2026-07-31]
roles { Porter: Pia }
reb { enable Porter during Mon-Fri 08:00-16:00 }
workflow Post {
  task Ship [1d, 11d] by system
  task Open [5min, 30min] by Porter
  require end(Ship) to end(Open) in [0, 4d]
}";

fn office(flow: &str) -> String {
    format!(
        "window [2026-06-01, 2026-10-30] roles {{ R: a }} reb {{ enable R during Mon-Fri 09:00-17:00 }}
         workflow W {{ {flow} }}"
    )
}

fn section(program: &str, id: &str) -> String {
    let output = Folder::with("p.pol", program).run("report p.pol");
    let Some((_, rest)) = output.out.split_once(&format!("<section id=\"{id}\">")) else {
        panic!("{}", output.error)
    };
    rest.split("</section>").next().unwrap().to_owned()
}

/// Asserts that the text between the tags has each of the phrases.
#[track_caller]
fn assert_says(html: &str, phrases: &[&str]) {
    let pieces = html.split('<').flat_map(|piece| piece.split_once('>'));
    let words: Vec<&str> = pieces.flat_map(|(_, text)| text.split_whitespace()).collect();
    let text = words.join(" ");
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in: {text}");
    }
}

#[test]
fn the_diagram_has_every_item_and_says_where_each_jump_leads() {
    assert_says(
        &section(CLAIM, "workflow"),
        &[
            "Claim after 0s – 7d L1 from its end",
            "Small optional yes leave to the end of Checks no",
            "Quote after 2h – 24h, during Mon-Fri 08:00-18:00",
            "Review at most 2 rounds",
            "Ruling Granted Unclear Ask 15min · Handler again next round of Review Denied stop",
            "if Small was taken yes Transfer 1min – 5min · system no ≥ 1h Pay",
            "L1 from end( Claim ) to end( Claims ) : 0s – 5d",
        ],
    );
}

#[test]
fn a_story_has_a_row_for_each_of_its_lines() {
    let lines = check(CLAIM)["diagnostics"][0]["notes"][0].as_str().unwrap().lines().count();
    assert!(lines > 3);
    assert_eq!(section(CLAIM, "findings").matches("<tr>").count(), lines - 1);
}

#[test]
fn arrivals_are_drawn_at_the_scale_of_their_range() {
    let arrivals = |range: &str| {
        let flow = format!("await E {range} task T 2h by R require end(E) to end(T) in [0, 30h]");
        section(&office(&flow), "arrivals")
    };
    assert_says(
        &arrivals("[0, 7d]"),
        &["Thu 4 Jun Fri 5 Jun ✗ from 15:00:01 Sat 6 Jun ✗ all day Sun 7 Jun ✗ until 04:59:59"],
    );
    assert_says(&arrivals("[0, 60d]"), &["July 2026", "2 3 ✗ 4 ✗ 5 ✗ 6 7", "8 failing spans"]);
    assert_says(
        &arrivals("[0, 20s]"),
        &["00:00:05 00:00:10", "Every limit and every policy can be kept"],
    );

    let years = "window [2026-06-01, 2036-06-01]
        workflow W { await E [0, 3000d] task T 2h by system require origin to end(T) in [0, 2000d] }";
    assert_says(&section(years, "arrivals"), &["33%", "2031-11-21 22:00:01 to 2034-08-18 00:00"]);

    let undated =
        "workflow W { await E [0, 10h] task T 2h by system require origin to end(T) in [0, 9h] }";
    assert_says(&section(undated, "arrivals"), &["30%", "+8h", "origin+7h1s to origin+10h"]);
}

#[test]
fn a_day_on_which_the_clocks_change_keeps_to_the_wall_clock() {
    let program = "timezone \"Europe/Berlin\" window [2026-03-28, 2026-04-03] roles { R: a }
        reb { enable R during daily 12:00-24:00 }
        workflow W { await E [0, 2d] task T 0 by R require end(E) to end(T) in [0, 0] }";
    let html = section(program, "arrivals");
    let sunday = html.lines().find(|line| line.contains("Sun 29 Mar")).unwrap();
    assert!(sunday.contains("class=\"holds\" style=\"left:50.00%;width:50.00%\""), "{sunday}");
}

#[test]
fn a_losing_run_shows_how_it_is_lost() {
    let timeline = |flow: &str| section(&office(flow), "timeline");

    assert_says(
        &timeline("task A 8h by R wait [0, 1h] optional { task B 1h by R }"),
        &["optional 1 taken", "wait 15h late due Mon 1 Jun 18:00"],
    );
    assert_says(
        &section(CLAIM, "timeline"),
        &["Quote 24h Mon 8 Jun 08:50 – 9 Jun 08:50", "limit L1 17h39min late"],
    );
    assert_says(&timeline("optional { task Long 9h by R }"), &["Long cannot start"]);
    assert_says(
        &timeline("await E [150d, 152d] task T 1h by R"),
        &["T 1h Mon 2 Nov 09:00 – 10:00", "window 2d10h late due Sat 31 Oct 00:00"],
    );
    let long = "workflow W { repeat 400 times { task T 1min by system } require origin to end(W) in [0, 1h] }";
    assert_says(&section(long, "timeline"), &["it leaves out 200 steps", "round 400"]);
}

#[test]
fn a_controllable_adaptive_workflow_shows_its_shifts_and_its_worst_end() {
    assert_says(
        &section(&PARCEL.replace("workflow", "adaptive workflow"), "timeline"),
        &["Porter (role)", "worst end Fri 12 Jun 08:30"],
    );
}

#[test]
fn the_limit_that_rules_out_a_later_shift_is_named_and_the_timeline_agrees() {
    let error = &check(PARCEL)["diagnostics"][0];
    assert_eq!(
        error["message"],
        "`Open` may end at 00:30 on Fri 2026-06-12, 8h30min after `Porter` is disabled, and a later shift may break a `require`"
    );
    let label = error["labels"].as_array().unwrap().iter().find(|label| label["line"] == 7);
    assert_eq!(label.unwrap()["message"], "at most 4d, which keeps `Open` from a later shift");
    assert_says(&section(PARCEL, "timeline"), &["Open 8h30min late Fri 12 Jun 00:00 – 00:30"]);
}

#[test]
fn the_limit_that_rules_out_an_earlier_shift_is_labelled() {
    let program = office(
        "task A 1h by R task B 1h by R task C 1h by R
         require end(A) to start(B) in [7h, inf]
         require origin to end(C) in [0, 30h]",
    );
    let html = section(&program, "findings");
    assert_says(&html, &["at least 7h, which keeps B from an earlier shift"]);
}

#[test]
fn a_shortage_of_people_is_drawn_too() {
    let flow = "await E [0, 2d] task A 1 by R optional Large { task B 1 by R }";
    let program = format!("import std.duties {} apply separate(A, B)", office(flow));
    assert_says(&section(&program, "arrivals"), &["Whenever it does, the run may fail"]);
    assert_says(&section(&program, "timeline"), &["Its last step breaks a policy"]);
    assert!(section(&program, "workflow").contains(" conflict"));
}

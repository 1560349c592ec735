//! The language server on working time, people's hours and calendars.

use crate::client::Client;
use crate::lsp::apply;
use crate::{Folder, each};
use serde_json::json;

const HOLIDAYS: &str = include_str!("../programs/holidays.ics");
const EVERY_FORM: &str = include_str!("../programs/every_hours_form.pol");

fn start() -> (Folder, Client) {
    let folder = Folder::with("holidays.ics", HOLIDAYS);
    let client = Client::start(folder.0.path());
    (folder, client)
}

/// The program of every form, with the cursor where `place` has it.
fn at(place: &str) -> String {
    let plain = place.replace('‸', "");
    assert!(EVERY_FORM.contains(&plain), "{plain}");
    EVERY_FORM.replacen(&plain, place, 1)
}

#[test]
fn completion_offers_each_form_where_it_may_stand() {
    let (_folder, mut client) = start();
    let head = "roles { Admin: Otto Auditor: Ines }\ncalendar Office = daily\n";
    for (tail, expected) in [
        ("roles {\n ‸", "load, exclusive"),
        ("roles {\n exclusive Admin, ‸", "Admin, Auditor"),
        ("reb {\n disable ‸", "Admin, Auditor, Otto, Ines"),
        ("reb {\n enable Otto ‸", "during, with, in"),
        ("reb {\n enable Admin ‸", "during, with"),
        ("reb {\n enable Otto in ‸", "Admin, Auditor"),
        ("reb {\n enable Otto in Admin ‸", "during, with"),
        ("reb {\n enable Admin during Office ‸", "from, until, priority, timezone"),
        ("reb {\n enable Admin during Office timezone ‸", "…Asia/Tokyo"),
        (
            "reb {\n enable Admin during 2026-03-02..2026-03-05 ‸",
            "every, from, until, priority, timezone",
        ),
        ("calendar X = Mon-Fri 09:00-17:00, ‸", "…last Mon-Fri of month, load"),
        ("calendar X = second ‸", "…day, Mon-Fri, Mon, Tue"),
        ("calendar X = last Mon-Fri ‸", "of month"),
        ("calendar X = last day of ‸", "month"),
        ("workflow W {\n task T [1, 2] ‸", "by, pausing by"),
        ("workflow W {\n task T 1 pausing by ‸", "Admin, Auditor, system"),
        ("workflow W {\n require origin to end(W) in [0, 2d] ‸", "of"),
        ("workflow W {\n require origin to end(W) in 2d of ‸", "…Office, daily"),
    ] {
        let labels = each(&client.at(&format!("{head}{tail}"), "completion", json!({})), "label");
        let labels = serde_json::from_value::<Vec<String>>(labels).unwrap().join(", ");
        let fits =
            expected.strip_prefix('…').map_or(labels == expected, |part| labels.contains(part));
        assert!(fits, "{tail}: {labels}");
    }
}

#[test]
fn hover_gives_the_hours_of_a_user_and_of_each_part_of_a_calendar() {
    let (_folder, mut client) = start();
    let weeks = |days: &str| {
        format!("{EVERY_FORM}calendar X = all.Months + {{2}}.We‸eks + {{{days}}}.Days")
    };
    for (text, expected) in [
        (at("enable Ot‸to"), "In `Admin`. Next hours: 2026-03-05 09:00 to 17:00;"),
        (at("second T‸ue"), "Next hours: 2026-03-10 18:00 to 20:00."),
        (at("load \"hol‸idays"), "Next hours: 2026-03-04 13:00 to 16:00."),
        (at("Auditor during Off‸ice"), "Next hours: 2026-03-02 14:00 to 22:00;"),
        (at("of Off‸ice"), "Next hours: 2026-03-02 09:00 to 17:00;"),
        (at("task Pre‸pare"), "12h of work, pausing between shifts"),
        (
            weeks("2"),
            "not always the second Tue of the month. For that, write `second Tue of month`.",
        ),
    ] {
        let hover = client.at(&text, "hover", json!({}))["contents"]["value"].take();
        assert!(hover.as_str().unwrap().contains(expected), "{hover}");
    }
    let hover = client.at(&weeks("1"), "hover", json!({})).to_string();
    assert!(hover.contains("Next hours") && !hover.contains("not always"));
}

#[test]
fn rename_reaches_users_roles_and_calendars_in_every_form() {
    let (_folder, mut client) = start();
    for (place, old) in [
        ("enable Ot‸to", "Otto"),
        ("disable Mi‸ra", "Mira"),
        ("in Ad‸min", "Admin"),
        ("exclusive Admin, Aud‸itor", "Auditor"),
        ("of Off‸ice", "Office"),
    ] {
        let changes =
            client.at(&at(place), "rename", json!({ "newName": "New" }))["changes"].take();
        assert_eq!(
            apply(EVERY_FORM, &changes[client.uri("p.pol")]),
            EVERY_FORM.replace(old, "New")
        );
    }
    // The line would then be the role's.
    let taken = client.at(&at("disable Mi‸ra"), "rename", json!({ "newName": "Guard" }));
    assert_eq!(taken, json!({ "refused": true }));
}

#[test]
fn a_calendar_file_is_followed_and_watched() {
    let (folder, mut client) = start();
    let target = client.at(&at("load \"hol‸idays"), "definition", json!({}));
    assert_eq!(target["uri"], client.uri("holidays.ics"));
    let change = json!({ "changes": [{ "uri": client.uri("holidays.ics"), "type": 2 }] });
    for (text, codes) in [("BEGIN:VCALENDAR", json!(["invalid-calendar"])), (HOLIDAYS, json!([]))] {
        folder.write("holidays.ics", text);
        client.notify("workspace/didChangeWatchedFiles", change.clone());
        client.settles_on("holidays.ics", codes);
    }
}

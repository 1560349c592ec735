//! What a newcomer writes first, and whether the answer leads on.

use crate::{Folder, apply_fix, check, each};
use serde_json::json;

const WARD: &str = "window [2026-03-02, 2026-03-09]
roles {
  Day: Nina
  Night: Nick
}
reb {
  enable Day during daily 07:00-19:00
  enable Night during daily 19:00-07:00
}
workflow Stroke {
  await Arrival [0, 7d]
  task Triage [2min, 10min] by Day, Night
  require end(Arrival) to end(Triage) in [0, 15min]
}
";

#[test]
fn the_story_of_a_handover_names_the_role_that_goes_off_duty() {
    let story = check(WARD)["diagnostics"][0]["notes"][0].to_string();
    assert!(story.contains("`Day` is disabled at 19:00"), "{story}");
}

#[test]
fn shifts_that_meet_end_to_end_are_offered_an_overlap() {
    let by_users = WARD.replace("enable Day", "enable Nina").replace("enable Night", "enable Nick");
    for text in [WARD, &by_users] {
        let report = check(text);
        let error = report["diagnostics"].as_array().unwrap().last().unwrap();
        assert_eq!(
            apply_fix(text, &error["fixes"][0]),
            text.replace("-19:00", "-19:05").replace("-07:00", "-07:05")
        );
    }
}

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

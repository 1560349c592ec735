//! The judge of hours against asking, second by second, whether somebody may work.

use super::harness::engine;
use super::samples::submit;
use super::twin::Row;
use crate::execution::{Case, ViolationKind};
use crate::testing::own_hours::{HORIZON, Office, USERS};
use crate::testing::{compile_with_staff, seeds};

#[test]
fn a_task_is_role_disabled_unless_its_person_may_work_throughout() {
    let mut verdicts = [0, 0];
    for (_, mut rng) in seeds(200) {
        let office = Office::random(&mut rng);
        let (text, list) = (office.program(""), office.staff_list());
        let analysis = compile_with_staff(&text, &list);
        let engine = engine(&analysis);
        for _ in 0..20 {
            let (user, role, start) = (rng.usize(..3), rng.usize(..3), rng.i64(1..HORIZON + 5));
            if !office.is_member(user, role) {
                continue;
            }
            let (end, mut case) = (start + rng.i64(0..6), Case::new(&engine, None));
            let mut is_refused = |side: &str, second: i64| {
                let row = Row { point: format!("{side}(T{role})"), second, user: USERS[user] };
                submit(&engine, &mut case, &row).contains(&ViolationKind::RoleDisabled)
            };
            let works = |second: i64| office.works(user, role, second);
            let may_start = works(start - 1) || works(start);
            let story = format!("{user} in {role} from {start} to {end}\n{text}\n{list}");
            assert_eq!(is_refused("start", start), !may_start, "{story}");
            if may_start {
                assert_eq!(is_refused("end", end), !(start..end).all(works), "{story}");
                verdicts[usize::from((start..end).all(works))] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

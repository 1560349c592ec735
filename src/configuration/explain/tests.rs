//! The labels of a conflict against compiling the program without the limits that have none.

use crate::program::LimitKind;
use crate::testing::{Generator, configure, seeds};

#[test]
fn the_limits_that_a_conflict_labels_are_enough_to_fail() {
    let mut forced = 0;
    for (seed, mut rng) in seeds(360) {
        // Later days have intervals to spare, so it takes limits to rule them all out.
        let text = Generator::new(&mut rng, 4, 60).base();
        let text = text.replace("[2026-01-05, 2026-01-05 ", "[2026-01-05, 2026-01-07 ");
        if !text.contains("reb {") {
            continue;
        }
        let analysis = configure(&text);
        let Some(error) = analysis.timing.diagnostic() else { continue };
        let mut limits = analysis.program.workflow.as_ref().unwrap().limits.clone();
        limits.retain(|limit| error.labels.iter().all(|label| label.span != limit.span));
        limits.sort_by_key(|limit| limit.span);
        let mut eased = text.clone();
        for limit in limits.iter().rev() {
            match limit.kind {
                LimitKind::Require { .. } => eased.replace_range(limit.span.range(), ""),
                _ => eased.replace_range(limit.range.high_span.range(), "9d"),
            }
        }
        assert_eq!(configure(&eased).timing.controllable(), Some(false), "seed {seed}:\n{text}");
        forced += usize::from(error.labels.iter().any(|label| label.message.contains("keeps")));
    }
    println!("{forced} conflicts needed a limit from outside");
    assert!(forced > 1, "{forced}");
}

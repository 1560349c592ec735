//! What real diagrams say in passing: in a label, a timer on a border, or an error's code.

use super::drawing::{file, paths};
use super::examples::{flow, program, refusal};

fn timer(tag: &str, attributes: &str, length: &str) -> String {
    format!(
        "<{tag} {attributes}><timerEventDefinition><timeDuration>{length}</timeDuration></timerEventDefinition></{tag}>"
    )
}

#[test]
fn a_timer_in_words_has_that_length_as_an_assumption() {
    for (label, length, range) in [
        ("7 days", "", "7d // assumed"),
        ("Wait 48h", "", "2d // assumed"),
        ("every two months", "", "[56d, 62d] // assumed"),
        ("T", "1.5 hours", "1h30min // assumed"),
        ("7 days", "PT1H", "1h\n"),
        ("a few weeks", "", "[0, 24h]"),
        ("2 days before the 3 day event", "", "[0, 24h]"),
        ("5 working days", "", "[0, 24h]"),
        ("9999999999999 years", "", "[0, 24h]"),
    ] {
        let event = timer("intermediateCatchEvent", &format!("id='T' name='{label}'"), length);
        let text = program(&paths("s T e", &event), "").0;
        assert!(text.contains(&format!(" {range}")), "{label}\n{text}");
    }
}

#[test]
fn what_a_timer_interrupts_may_last_until_then() {
    let boundary = timer("boundaryEvent", "id='b' attachedToRef='A'", "P14D");
    for (tag, line) in [("receiveTask", "await A [0, 14d]"), ("task", "task A [0, 14d] by Staff")] {
        let text = program(&paths("s A B e; b C e", &format!("<{tag} id='A'/>{boundary}")), "").0;
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn optional_is_written_only_where_it_cannot_say_the_opposite() {
    let asks = "<exclusiveGateway id='x' name='Fine'/>";
    let skips = "<exclusiveGateway id='x'/><task id='B'/><sequenceFlow sourceRef='x' targetRef='B'>\
        <conditionExpression>fine</conditionExpression></sequenceFlow>";
    for (drawn, others, written) in [
        ("s x :Yes A B e; x :No B", asks, "optional Fine { A } B"),
        ("s x A B e; x B", asks, "choice Fine { case A { A } case Continue {} } B"),
        ("s x :Yes A B e; x :Later B", "", "choice { case Yes { A } case Later {} } B"),
        ("s x A B e", skips, "choice { case fine {} case A { A } } B"),
    ] {
        assert_eq!(flow(&paths(drawn, others)), written, "{drawn}");
    }
}

#[test]
fn an_error_is_caught_by_its_code() {
    let event = |tag: &str, attributes: &str, error: &str| {
        format!("<{tag} {attributes}><errorEventDefinition errorRef='{error}'/></{tag}>")
    };
    let inside = paths("s2 A f", &event("endEvent", "id='f'", "thrown"));
    let others = format!("<subProcess id='S'>{inside}</subProcess>")
        + &event("boundaryEvent", "id='b' attachedToRef='S'", "caught");
    for (code, is_caught) in [("E1", true), ("", true), ("E2", false)] {
        let errors =
            format!("<error id='thrown' errorCode='E1'/><error id='caught' errorCode='{code}'/>");
        let text = program(&paths("s S e; b C e", &others), &errors).0;
        assert_eq!(text.contains("task C"), is_caught, "{code}\n{text}");
    }
}

#[test]
fn a_subprocess_that_only_waits_is_no_task() {
    let inside = paths("s2 e2", &timer("startEvent", "id='s2'", "P3D"));
    let others = format!("<subProcess id='S' name='Rest'>{inside}</subProcess>");
    assert_eq!(flow(&paths("s S A e", &others)), "sequence Rest { await Timer 3d } A");
}

#[test]
fn what_the_program_says_otherwise_gets_a_warning() {
    let timers = timer("intermediateCatchEvent", "id='T'", "PT1H")
        + &timer("intermediateCatchEvent", "id='U'", "P14D")
        + "<eventBasedGateway id='g'/>";
    let condition = "<task id='B'/><sequenceFlow sourceRef='A' targetRef='B'>\
        <conditionExpression>ok</conditionExpression></sequenceFlow>";
    let rounds = "<task id='A'><standardLoopCharacteristics loopMaximum='5000'/></task>";
    for (drawn, others, warning) in [
        ("s g T A e; g U B e", &*timers, "the event-based gateway `g` races several timers"),
        ("s A; B e", condition, "the task `A` has a condition on its only flow"),
        ("s A e", rounds, "the task `A` has 5000 rounds"),
    ] {
        assert_eq!(program(&paths(drawn, others), "").1, [warning]);
    }
}

#[test]
fn a_wide_split_that_is_merged_and_not_joined_has_two_tokens() {
    let branches: Vec<String> = (0..12).map(|branch| format!("p A{branch} x")).collect();
    let error = refusal(&file(&paths(&format!("s p; {}; x B e", branches.join(";")), ""), ""));
    assert!(error.message.contains("two tokens can pass the exclusive gateway `x`"), "{error:?}");
}

#[test]
fn a_join_of_two_start_events_points_at_them() {
    let xml = file(&paths("s1 A p C e; s2 B p", ""), "");
    let labels = refusal(&xml).labels;
    let starts = labels.iter().filter(|label| xml[label.span.range()].contains("sourceRef='s"));
    assert_eq!(starts.count(), 2, "{labels:?}");
}

#[test]
fn a_link_may_name_its_target_by_id() {
    let links = "<intermediateThrowEvent id='L1'><linkEventDefinition name='to B'><target>in</target>\
        </linkEventDefinition></intermediateThrowEvent>\
        <intermediateCatchEvent id='L2'><linkEventDefinition name='from A' id='in'/></intermediateCatchEvent>";
    assert_eq!(flow(&paths("s A L1; L2 B e", links)), "A B");
}

#[test]
fn names_come_from_people_and_not_from_their_tools() {
    let event = "<intermediateCatchEvent id='M'><messageEventDefinition messageRef='m'/></intermediateCatchEvent>";
    for (name, line) in [("Paid", "await Paid ["), ("Message_0k2x9fe", "await Message [")] {
        let text = program(&paths("s M e", event), &format!("<message id='m' name='{name}'/>")).0;
        assert!(text.contains(line), "{text}");
    }
    let written = "choice { case A { A } case B { B } }";
    assert_eq!(flow(&paths("s x :Flow_81 A e; x :Flow_82 B e", "")), written);
}

#[test]
fn documentation_and_the_condition_of_a_loop_become_comments() {
    let task = "<task id='A'><documentation>By hand&#10;only</documentation><standardLoopCharacteristics>\
        <loopCondition>more</loopCondition></standardLoopCharacteristics></task>";
    let text = program(&paths("s A e", task), "").0;
    assert!(text.contains("// note: By hand only\n    // again while: more\n    task A"), "{text}");
}

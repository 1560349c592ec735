//! What each kind of element becomes, and what is said of those that become nothing.

use super::drawing::{file, imported, paths};
use crate::diagnostic::Diagnostic;
use crate::limits;

pub fn program(process: &str, beside: &str) -> (String, Vec<String>) {
    let (draft, warnings) = imported(file(process, beside).as_bytes(), None).unwrap();
    (draft.text, warnings.into_iter().map(|warning| warning.message).collect())
}

/// The workflow's items on one line, with just the names of plain tasks.
pub fn flow(process: &str) -> String {
    let text = program(process, "").0.replace("task ", "").replace(" [5min, 1h] by Staff", "");
    let lines = text.lines().skip_while(|line| !line.starts_with("workflow")).skip(1);
    let code = lines.take_while(|line| *line != "}").filter_map(|line| line.split("//").next());
    code.flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
        .replace(" at most 2 times", "")
}

pub fn refusal(xml: &str) -> Diagnostic {
    *imported(xml.as_bytes(), None).unwrap_err()
}

#[test]
fn what_nests_needs_no_jump() {
    for (drawn, written) in [
        ("s A B e", "A B"),
        ("s p1 A p2 D e; p1 B C p2", "parallel { A branch { B C } } D"),
        ("s A B e; A C e2", "A parallel { B C }"),
        ("s p1 A p2 D p3 e; p1 B p2; p1 C p3", "parallel { branch { parallel { A B } D } C }"),
        ("s x1 :Big A x2 C e; x1 :Small B x2", "choice { case Big { A } case Small { B } } C"),
        ("s x1 A B e; x1 B", "optional { A } B"),
        ("s1 A C e; s2 B C", "choice { case A { A } case B { B } } C"),
        ("s A B x C e; x A", "repeat { A B } C"),
        (
            "s A x :Good C e; x :Poor B A",
            "repeat { A choice { case Good {} case Poor { B again } } } C",
        ),
        ("s i1 A i2 C e; i1 B i2", "parallel { optional { A } optional { B } } C"),
    ] {
        assert_eq!(flow(&paths(drawn, "")), written, "{drawn}");
    }
}

#[test]
fn what_does_not_nest_is_left_by_a_jump() {
    for (drawn, written) in [
        (
            "s x1 A x2 B C e; x1 B; x2 C",
            r#"sequence "Before C" { optional { A optional { leave "Before C" } } B } C"#,
        ),
        ("s x1 A x2 e1; x1 B; x2 B e2", "optional { A optional { stop } } B"),
        (
            "s p1 A x :Good p2 C e; x :Bad t; p1 B p2",
            "parallel { branch { A choice Decision { case Good {} case Bad {} } } B } if Decision = Bad { stop } C",
        ),
    ] {
        assert_eq!(flow(&paths(drawn, "")), written, "{drawn}");
    }
}

#[test]
fn events_markers_and_subprocesses() {
    let timer = |tag: &str, id: &str, length: &str, more: &str| {
        format!(
            "<{tag} id='{id}' {more}><timerEventDefinition><timeDuration>{length}</timeDuration></timerEventDefinition></{tag}>"
        )
    };
    let catch = |length| timer("intermediateCatchEvent", "T", length, "");
    let race = catch("PT2H")
        + "<eventBasedGateway id='g' name='Answer'/><receiveTask id='R' name='Reply'/>";
    let instances = "<task id='A'><multiInstanceLoopCharacteristics isSequential='true'>\
        <loopCardinality>4</loopCardinality></multiInstanceLoopCharacteristics></task>";
    let link = |tag, id| format!("<{tag} id='{id}'><linkEventDefinition name='L'/></{tag}>");
    let links = link("intermediateThrowEvent", "L1") + &link("intermediateCatchEvent", "L2");
    let conditions = "<task id='A' default='f'/><sequenceFlow id='f' sourceRef='A' targetRef='C'/>\
        <sequenceFlow sourceRef='A' targetRef='B'><conditionExpression>${big}</conditionExpression></sequenceFlow>";
    for (drawn, others, written) in [
        ("s T e", catch("P1DT30M"), "await Timer 24h30min"),
        ("s T e", catch("P1M"), "await Timer [28d, 31d]"),
        ("s T e", catch("R3/PT10M"), "await Timer 10min"),
        ("s T e", catch("${delay}"), "await Timer [0, 24h]"),
        (
            "s g R A e; g T B e",
            race,
            "await Answer [0, 2h] choice { case Reply { A } case Timeout { B } }",
        ),
        (
            "s A B e; b C e",
            timer("boundaryEvent", "b", "PT1H", "attachedToRef='x:A' name='Late'"),
            "A [0, 1h] by Staff choice { case Completed { B } case Late { C } }",
        ),
        ("s A e", "<scriptTask id='A'/>".to_owned(), "A [0, 1min] by system"),
        ("s A e", instances.to_owned(), "repeat 4 times { A }"),
        (
            "s S C e",
            format!("<subProcess id='S' name='Both'>{}</subProcess>", paths("s2 A B e2", "")),
            "sequence Both { A B } C",
        ),
        ("s S e", "<subProcess id='S'/>".to_owned(), "S"),
        ("s A L1; L2 B e", links, "A B"),
        (
            "s A; B e; C e",
            conditions.to_owned(),
            "A choice { case Otherwise { C } case big { B } }",
        ),
    ] {
        assert_eq!(flow(&paths(drawn, &others)), written, "{drawn}");
    }
}

#[test]
fn roles_come_from_lanes_and_assignments() {
    let others = "<laneSet><lane name='Office'><childLaneSet><lane><flowNodeRef>A</flowNodeRef></lane></childLaneSet></lane>\
        <lane name='system'><flowNodeRef>D</flowNodeRef></lane></laneSet>\
        <userTask id='B' xmlns:c='http://camunda.org/schema/1.0/bpmn' c:candidateGroups='sales' c:assignee='${boss}'/>\
        <userTask id='C'><potentialOwner><resourceAssignmentExpression><formalExpression>user(ana), user(ben), sales\
        </formalExpression></resourceAssignmentExpression></potentialOwner></userTask>";
    let (text, _) = program(&paths("s A B C D e", others), "");
    for line in [
        "Office: \"Office 1\", \"Office 2\" // assumed: its members",
        "\"Team of ana\": ana, ben\n",
        "task A [5min, 1h] by Office",
        "// assigned to ${boss}\n  task B [5min, 1h] by sales",
        "task C [5min, 1h] by sales, \"Team of ana\"",
        "task D [5min, 1h] by \"system 2\"",
    ] {
        assert!(text.contains(line), "{line}\n{text}");
    }
}

#[test]
fn simulators_give_ranges_roles_and_calendars() {
    let data = "<processSimulationInfo xmlns='http://www.qbp-simulator.com/Schema201212' startDateTime='2026-03-02T09:00:00Z'>\
        <timetable id='t' name='Office'><rule fromTime='08:30:00.000+00:00' toTime='23:59:00' fromWeekDay='MONDAY' toWeekDay='FRIDAY'/></timetable>\
        <resource id='r' name='Clerk' totalAmount='2' timetableId='t'/>\
        <element elementId='A'><durationDistribution type='UNIFORM' arg1='60' arg2='600'><timeUnit>hours</timeUnit></durationDistribution>\
        <resourceIds><resourceId>r</resourceId></resourceIds></element></processSimulationInfo>\
        <Scenario xmlns='http://www.bpsim.org/schemas/1.0'><ScenarioParameters baseTimeUnit='hour'/>\
        <ElementParameters elementRef='B'><TimeParameters><ProcessingTime><UniformDistribution min='1' max='2.5'/></ProcessingTime></TimeParameters></ElementParameters>\
        <ElementParameters elementRef='C'><TimeParameters><ProcessingTime><FloatingParameter value='0'/></ProcessingTime></TimeParameters></ElementParameters></Scenario>";
    let (text, _) = program(&paths("s A B C e", ""), data);
    for line in [
        "window [2026-03-02, 2026-03-29]",
        "Clerk: \"Clerk-000001\", \"Clerk-000002\"",
        "calendar Office = Mon-Fri 08:30-24:00\n",
        "enable Clerk during Office",
        "enable Staff during daily // assumed",
        "task A [1min, 10min] by Clerk\n",
        "task B [1h, 2h30min] by Staff\n",
        "task C [5min, 1h] by Staff // assumed",
    ] {
        assert!(text.contains(line), "{line}\n{text}");
    }
}

#[test]
fn nothing_is_dropped_in_silence() {
    let others = "<boundaryEvent id='b' attachedToRef='A' cancelActivity='false'/><task id='U' isForCompensation='true'/>\
        <subProcess id='S' triggeredByEvent='true'><task id='V'/></subProcess><dataObjectReference name='Bill'/>\
        <task id='A' name='A'/><task id='B' name='A'/><textAnnotation><text>Hurry</text></textAnnotation>";
    let (text, warnings) = program(&paths("s A B e; b R e2", others), "");
    assert!(text.contains("task \"A 2\"") && !text.contains("task R"), "{text}");
    assert_eq!(
        warnings,
        [
            "the boundary event `b` is left out",
            "the task `U` is left out",
            "the event subprocess `S` is left out",
            "1 data object is left out: `Bill`",
            "the label `A` is used more than once",
            "the annotation `Hurry` is left out",
        ]
    );
}

#[test]
fn a_refusal_points_at_the_element() {
    for (drawn, others, code, words, place) in [
        ("s x A p e; x B p", "", "unsound-diagram", "a deadlock", "id='p'"),
        ("s p A x C e; p B x", "", "unsound-diagram", "two tokens", "id='x'"),
        ("s A B A", "", "unsound-diagram", "no flow leads out", "id='A'"),
        ("s p1 A p2 C p4 e; p1 B p3 p2; p3 D p4", "", "unnested-diagram", "do not nest", "id='p3'"),
        ("s x1 A B x2 e; x1 B; x2 A", "", "unnested-diagram", "entered both", "<task"),
        ("s A e; B A", "", "invalid-diagram", "no path", "id='B'"),
        (
            "s A e",
            "<sequenceFlow sourceRef='A'/>",
            "invalid-diagram",
            "leads to nothing",
            "<sequenceFlow",
        ),
        (
            "s A e",
            "<task id='A'/><userTask id='A'/>",
            "invalid-diagram",
            "two elements",
            "<userTask",
        ),
        (
            "s S e; s B",
            "<subProcess id='S'><task id='B'/></subProcess>",
            "invalid-diagram",
            "border",
            "targetRef='B'",
        ),
        (
            "s A e",
            "<task id='A' name='&secret;'/>",
            "invalid-diagram",
            "stands for no character",
            "&secret;",
        ),
    ] {
        let xml = "<!DOCTYPE definitions [<!ENTITY secret 'Pay'>]>".to_owned()
            + &file(&paths(drawn, others), "");
        let error = refusal(&xml);
        let is_right = error.message.contains(words) && xml[error.span().range()].contains(place);
        assert!(
            error.code.name() == code && is_right && error.help.is_some(),
            "{drawn}: {error:?}"
        );
    }
    assert!(
        refusal(&file("<task/>", "").replace("20100524", "other")).message.contains("not a BPMN")
    );
}

#[test]
fn labels_stay_text_wherever_they_stand() {
    for (label, name) in [
        ("say &quot;hi&quot; \\", r#""say \"hi\" \\""#),
        ("a // b } stop", "\"a // b } stop\""),
        (" two&#13;&#10;  lines&#x2028;", "\"two lines\""),
        ("&#27;[31m&#x202E;", "\"\u{FFFD}[31m\u{FFFD}\""),
        ("stop", "\"stop\""),
        ("Mon", "\"Mon\""),
        ("&#x200B;", "A"),
    ] {
        let others = format!(
            "<laneSet><lane name='{label}'><flowNodeRef>A</flowNodeRef></lane></laneSet><exclusiveGateway id='x' name='{label}'/>\
             <task id='A' name='{label}'/><endEvent id='e' name='{label}'/><sequenceFlow name='{label}' sourceRef='x' targetRef='e'>\
             <conditionExpression>{label}</conditionExpression></sequenceFlow>"
        );
        let (text, _) = program(&paths("s A x B e2", &others), "");
        assert!(text.contains(&format!("task {name} [")), "{text}");
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text}");
    }
}

#[test]
fn each_encoding_gives_the_same_name() {
    let xml = |encoding: &str, name: &str| {
        format!("<?xml version='1.0' encoding='{encoding}'?>")
            + &file(&format!("<task name='{name}'/>"), "")
    };
    let utf_16 = ("\u{FEFF}".to_owned() + &xml("UTF-16", "Prüfen"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for (bytes, name) in [
        (utf_16, "Prüfen"),
        (("\u{FEFF}".to_owned() + &xml("UTF-8", "Prüfen")).into_bytes(), "Prüfen"),
        (xml("ISO-8859-1", "Prüfen").into_bytes(), "Prüfen"),
        (encoding_rs::WINDOWS_1252.encode(&xml("ISO-8859-1", "Prüfen")).0.into_owned(), "Prüfen"),
        (encoding_rs::WINDOWS_1252.encode(&xml("UTF-8", "Prüfen")).0.into_owned(), "Prüfen"),
        (
            encoding_rs::WINDOWS_1251.encode(&xml("windows-1251", "Проверка")).0.into_owned(),
            "Проверка",
        ),
    ] {
        assert!(imported(&bytes, None).unwrap().0.text.contains(&format!("task {name} [")));
    }
}

#[test]
fn length_is_cheap_and_depth_is_limited() {
    let row = |count: usize, step: &dyn Fn(usize) -> String| -> String {
        let steps: Vec<String> = (0..count).map(step).collect();
        file(&paths(&steps.join(";"), ""), "")
    };
    let early_ends = row(100, &|n| format!("A{n} x{n} A{}; x{n} B{n} e{n}", n + 1));
    assert!(!imported(early_ends.as_bytes(), None).unwrap().0.text.contains(&" ".repeat(16)));
    let splits = row(70, &|n| format!("A{n} p{n} A{}; p{n} B{n}", n + 1));
    let nested = |tag: &str, depth| {
        file(
            &(format!("<{tag}>").repeat(depth) + "<task/>" + &format!("</{tag}>").repeat(depth)),
            "",
        )
    };
    for (xml, words) in [
        (splits, "levels of blocks"),
        (nested("subProcess", 100), "levels of subprocesses"),
        (nested("a", 100_000), "levels of XML"),
        (file(&"<task/>".repeat(limits::DIAGRAM_ELEMENTS + 1), ""), "nodes and flows"),
    ] {
        let error = refusal(&xml);
        assert!(error.code.name() == "limit" && error.message.contains(words), "{error:?}");
    }
}

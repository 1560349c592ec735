//! `polc import` on BPMN diagrams.

use crate::{Folder, example, outside};

#[test]
fn check_says_to_import_a_diagram() {
    let output = Folder::with("model.bpmn", example("expenses.bpmn")).run("check model.bpmn");
    assert!(output.status == 2 && output.error.contains("`polc import model.bpmn -o model.pol`"));
}

#[test]
fn rounds_bound_each_loop() {
    let folder = Folder::with("d.xml", example("expenses.bpmn"));
    assert!(folder.run("import d.xml --rounds 7").out.contains("repeat at most 7 times"));
    for flags in ["--rounds 0", "--rounds 1001", "--columns task=Step"] {
        assert_eq!(folder.run(&format!("import d.xml {flags}")).status, 2, "{flags}");
    }
}

#[test]
fn several_processes_are_listed_and_one_is_picked() {
    let second =
        "<process id='P2' name='Audit'><task name='Sample'/></process><process id='Empty'/>";
    let folder = Folder::with(
        "d.bpmn",
        example("expenses.bpmn").replace("</process>", &format!("</process>{second}")),
    );
    for flags in ["", "--process Empty"] {
        let output = folder.run(&format!("import d.bpmn {flags}"));
        assert!(output.status == 2 && output.out.is_empty(), "{output:?}");
        assert!(
            output.error.ends_with("process: `Expenses`\nprocess: `Audit` (id `P2`)\n"),
            "{output:?}"
        );
    }
    for name in ["P2", "audit"] {
        assert!(folder.run(&format!("import d.bpmn --process {name}")).out.contains("task Sample"));
    }
}

#[test]
fn a_refused_diagram_writes_no_file() {
    let folder = Folder::with(
        "d.bpmn",
        example("expenses.bpmn").replace("exclusiveGateway", "parallelGateway"),
    );
    let output = folder.run("import d.bpmn -o d.pol");
    assert!(output.status == 1 && output.error.starts_with("error[unsound-diagram]"), "{output:?}");
    assert!(!folder.path("d.pol").exists());
}

#[test]
fn a_simulated_log_keeps_the_order_of_its_diagram() {
    let Some(logs) = outside("logs") else { return };
    let folder =
        Folder::with("d.bpmn", std::fs::read(logs.join("LoanApp_simplified.bpmn")).unwrap());
    folder.write("log.gz", std::fs::read(logs.join("LoanApp_simplified.csv.gz")).unwrap());
    assert_eq!(folder.run("import d.bpmn -o d.pol").status, 0);
    let output = folder.run("replay d.pol log.gz --only order");
    assert!(output.status == 0 && output.out.contains("500 cases"), "{output:?}");
}

#[test]
fn a_diagram_with_every_kind_of_element_is_imported() {
    let diagram = include_str!("../programs/every_element.bpmn");
    let folder = Folder::with("d.bpmn", diagram);
    insta::assert_snapshot!(folder.run("import d.bpmn").out);
}

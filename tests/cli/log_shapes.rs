//! Logs as tools export them: their shapes, columns, encodings and containers.

use crate::{Folder, Output, each, project};
use serde_json::{Value, json};
use std::io::Write;

pub fn folder() -> Folder {
    let folder = Folder::new();
    folder.copy(&project("tests/logs"), "");
    folder
}

fn replay(log: impl AsRef<[u8]>, options: &str) -> Output {
    let folder = folder();
    folder.write("log", log);
    folder.run(&format!("replay pay.pol log --format json {options}"))
}

/// The case, the user, and the policy or kind of each.
fn findings(output: &Output) -> Value {
    let mut findings = Vec::new();
    for event in output.lines() {
        for violation in event["violations"].as_array().unwrap() {
            let what = violation.get("policy").unwrap_or(&violation["kind"]);
            findings.push(json!([event["case"], event["user"], what]));
        }
    }
    findings.into()
}

fn column(output: &Output, field: &str) -> Value {
    each(&output.lines().into(), field)
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

const INTERVAL: &str = include_str!("../logs/interval.csv");

#[test]
fn each_shape_gives_its_findings() {
    for (call, events, expected) in [
        ("pay.pol interval.csv", 4, json!([["7", "Mira", "separate"]])),
        ("pay.pol complete_only.csv", 4, json!([["2", "Mira", "separate"]])),
        ("pay.pol no_lifecycle.csv", 4, json!([["2", "Mira", "separate"]])),
        (
            "pay.pol bupar.csv --columns case=claim,event=status",
            4,
            json!([["A", "Mira", "separate"]]),
        ),
        ("pay.pol bupar.csv --columns case=claim", 4, json!([["A", "Mira", "separate"]])),
        ("pay.pol ties.csv", 4, json!([])),
        ("pay.pol abort_retry.xes", 5, json!([])),
        ("pay.pol same_trace_name.xes", 8, json!([])),
        ("pay.pol event_col.csv", 2, json!([])),
        ("pay.pol long_note.csv", 2, json!([])),
        (
            "pay_seconds.pol epoch_sunday.csv",
            4,
            json!([["1", "Mira", "role-disabled"], ["1", "Otto", "role-disabled"]]),
        ),
    ] {
        let output = folder().run(&format!("replay {call} --format json"));
        let status = i32::from(expected != json!([]));
        let seen = (output.status, output.lines().len(), findings(&output));
        assert_eq!(seen, (status, events, expected), "{call}: {}", output.error);
    }
}

#[test]
fn a_monitor_reads_the_shapes_that_need_no_later_row() {
    let folder = folder();
    folder.write("interval.gz", gzip(INTERVAL));
    for (log, options, violations) in [
        ("interval.csv", "", 1),
        ("interval.gz", "", 1),
        ("no_lifecycle.csv", "", 1),
        ("complete_only.csv", "--completions", 1),
        ("abort_retry.xes", "", 0),
        ("same_trace_name.xes", "", 0),
        ("event_col.csv", "", 0),
    ] {
        let input = std::fs::File::open(folder.path(log)).unwrap();
        let output =
            folder.command(&format!("replay pay.pol - {options}")).stdin(input).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(text.contains(&format!(": {violations} violation")), "{log}: {text}");
        assert_eq!(output.status.code(), Some(violations), "{log}: {text}");
    }
}

#[test]
fn every_spelling_is_the_same_time_or_says_what_is_ambiguous() {
    let log = include_str!("../logs/formats.csv");
    let unsettled = replay(log, "");
    assert_eq!(column(&unsettled, "seconds"), json!(vec![35_700; 10]));
    assert!(unsettled.error.contains("log:10: `02-03-2026:09.55` is ambiguous"), "{unsettled:?}");
    assert_eq!(column(&replay(log, "--date-order dmy"), "seconds"), json!(vec![35_700; 11]));
    let foreign = replay("case,time,user,task\n1,2026-03-02 09:55 EST,Mira,Enter", "");
    assert!(foreign.error.contains("`EST` is not what Europe/Berlin goes by"), "{foreign:?}");
}

#[test]
fn columns_that_differ_are_named_with_the_way_to_choose() {
    let log = include_str!("../logs/two_user_columns.csv");
    let output = replay(log, "");
    for words in ["`user` and `org:resource` differ", "took `user`", "--columns user=org:resource"]
    {
        assert!(output.status == 0 && output.error.contains(words), "{output:?}");
    }
    let chosen = replay(log, "--columns user=org:resource");
    assert_eq!(findings(&chosen), json!([["1", "Mira", "separate"]]));
    assert!(
        !chosen.error.contains("differ")
            && !replay(log.replace("Otto", "Mira"), "").error.contains("differ")
    );
}

#[test]
fn a_column_that_cannot_be_the_field_loses() {
    let log = "case,time,timestamp,user,task,start\n1,late,2026-03-02 10:00,Mira,Enter,Berlin\n";
    let output = replay(log, "");
    assert_eq!((output.status, column(&output, "seconds")), (0, json!([36_000])));
    assert!(output.error.contains("`start` is passed over"), "{output:?}");
}

#[test]
fn a_lifecycle_with_a_start_wins_over_a_column_of_starts() {
    let header = "case,user,task,start_time,time,lifecycle\n";
    let pairs = replay(format!("{header}1,Mira,Enter,9,10,complete\n"), "");
    assert_eq!(column(&pairs, "point"), json!(["start(Enter)", "end(Enter)"]));
    let rows = "1,Mira,Enter,11,10,complete\n1,Mira,Enter,3,9,start\n";
    let events = replay(format!("{header}{rows}"), "");
    assert_eq!((events.status, column(&events, "line")), (0, json!([3, 2])), "{events:?}");
}

#[test]
fn a_row_may_lack_one_of_its_times_but_not_end_before_it_starts() {
    let log =
        "case,user,task,start,end\n1,Mira,Enter,NA,10\n1,Otto,Approve,11,\n2,Mira,Enter,11,10\n";
    let output = replay(log, "");
    assert_eq!(column(&output, "point"), json!(["end(Enter)", "end(Enter)", "start(Approve)"]));
    assert!(findings(&output) == json!([]) && output.error.contains("log:4: this row ends before"));
}

#[test]
fn an_end_without_a_start_is_out_of_order_unless_completions_are_asked_for() {
    let log = "case,time,user,task,event\n1,10,Mira,Enter,end\n1,11,,Approve,start\n1,11.5,Otto,Approve,end\n";
    assert_eq!(findings(&replay(log, "")), json!([["1", "Mira", "order"]]));
    let output = replay(log, "--completions");
    assert_eq!((output.status, column(&output, "user")), (0, json!(["Mira", "Otto", "Otto"])));
}

#[test]
fn xes_has_defaults_and_keys_of_its_own() {
    let log = |user: &str| {
        let event = |task: &str, hour: u32| {
            format!(
                "<event><string key='Step' value='{task}'/><int key='time:timestamp' value='{hour}'/></event>"
            )
        };
        format!(
            "<log><global scope='event'><string key='org:resource' value='{user}'/></global>
             <trace>{}{}<string key='concept:name' value='late'/><string key='Claim' value='c'/></trace></log>",
            event("Enter", 10),
            event("Approve", 11)
        )
    };
    let found =
        |user: &str, columns: &str| findings(&replay(log(user), &format!("--columns {columns}")));
    assert_eq!(found("Mira", "task=Step"), json!([["late", "Mira", "separate"]]));
    assert_eq!(found("Mira", "task=Step,case=Claim"), json!([["c", "Mira", "separate"]]));
    assert_eq!(
        found("UNKNOWN", "task=Step"),
        json!([["late", "", "unknown"], ["late", "", "unknown"]])
    );
    let misspelt = replay(log("Mira"), "--columns task=Step,user=Clerk");
    assert!(misspelt.error.contains("no event has the key `Clerk`"), "{misspelt:?}");
}

#[test]
fn what_cannot_be_read_is_refused_with_the_way_out() {
    let statuses =
        format!("case,time,user,task,lifecycle\n{}", "1,9,Mira,Enter,Queued\n".repeat(30));
    for (log, words) in [
        (
            include_str!("../logs/bupar.csv"),
            "`--columns case=NAME`; its columns are `claim`, `activity`",
        ),
        (&statuses, "holds `Queued`, and not `start` or `complete`"),
        ("PK\x03\x04…", "zip archive or a workbook"),
        ("{\n\"events\": []\n}", "one object on each line"),
        ("# exported\n{\"case\": 1, \"time\": 9}", "nothing before its first object"),
        ("<definitions/>", "BPMN diagram"),
        ("<log><trace><event></trace></log>", "`trace` is closed where `event` is open"),
        (&format!("<log>{}", "<a>".repeat(100)), "more than 64 levels"),
        (&format!("<log><a b='{}'/></log>", "x".repeat(1 << 20)), "bytes in a tag"),
    ] {
        let output = replay(log, "");
        assert!(output.status == 1 && output.error.contains(words), "{words}: {output:?}");
        assert_eq!(output.error.matches("error[").count(), 1, "{output:?}");
    }
    assert_eq!(replay(&statuses, "--columns event=").lines().len(), 30);
    for wrong in
        ["--columns usr=a", "--columns case=", "--columns task=a --columns task=b", "--encoding x"]
    {
        assert_eq!(replay(INTERVAL, wrong).status, 2, "{wrong}");
    }
}

#[test]
fn a_stray_quotation_mark_swallows_no_row() {
    let log = "case,time,user,task,note\n1,10,Mira,Enter,\"5 inch\n1,11,Otto,Approve,\n2,10,Mira,Enter,\"7 inch\n";
    let output = replay(log, "");
    assert_eq!(
        (column(&output, "line"), output.error.matches("never closed").count()),
        (json!([3]), 2)
    );
}

#[test]
fn another_code_page_is_read_only_when_it_is_named() {
    let csv = "case,time,user,task\n1,10,NAME,Enter\n";
    let xes = "<log><event><string key='case' value='1'/><int key='time' value='10'/>\
               <string key='user' value='NAME'/><string key='task' value='Enter'/></event></log>";
    for (label, name) in
        [("windows-1251", "Ольга"), ("windows-1250", "Łukasz"), ("shift_jis", "山田太郎")]
    {
        for log in [csv, xes] {
            let codec = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
            let bytes = codec.encode(&log.replace("NAME", name)).0.into_owned();
            let refused = replay(&bytes, "");
            assert!(refused.out.is_empty() && refused.error.contains("--encoding"), "{refused:?}");
            assert_eq!(
                column(&replay(&bytes, &format!("--encoding {label}")), "user"),
                json!([name])
            );
        }
    }
}

#[test]
fn gzip_is_read_in_all_its_members_and_refused_if_cut_short() {
    let (first, second) = INTERVAL.split_at(70);
    let both = [gzip(first), gzip(second)].concat();
    assert_eq!(replay(&both, ""), replay(INTERVAL, ""));
    for (log, words) in
        [(&both[..both.len() - 9], "cut short"), (b"\x1F\x8Bnot gzip at all", "damaged")]
    {
        let output = replay(log, "");
        assert!(
            output.status == 2 && output.out.is_empty() && output.error.contains(words),
            "{output:?}"
        );
    }
}

#[test]
fn gzip_that_unpacks_past_the_limit_is_refused() {
    // Were it all unpacked, it would be 4 GB.
    let members = gzip("x".repeat(1 << 20)).repeat(4096);
    let folder = folder();
    folder.write("bomb.gz", [gzip(INTERVAL), members].concat());
    for call in ["replay pay.pol bomb.gz", "import bomb.gz"] {
        let output = folder.run(call);
        assert!(output.status == 1 && output.out.is_empty(), "{output:?}");
        assert!(
            output.error.starts_with("error[limit]") && output.error.contains("unpack it first")
        );
    }
}

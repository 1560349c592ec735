//! Programs, staff lists and logs as editors and spreadsheets save them.

use crate::logs::verdicts;
use crate::{Folder, check, example};
use serde_json::json;
use unicode_normalization::UnicodeNormalization;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The same text in other encodings and with other line endings.
fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into_owned()),
        ("CRLF", text.replace('\n', "\r\n").into_bytes()),
        ("CR", text.replace('\n', "\r").into_bytes()),
    ]
}

fn typed(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let ways = [
        ("no-break spaces", text.replace(' ', "\u{A0}")),
        ("decomposed accents", text.nfd().collect()),
        ("no last newline", text.trim_end().to_owned()),
    ];
    ways.map(|(name, text)| (name, text.into_bytes())).into_iter().chain(encodings(text)).collect()
}

fn tables(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, rows) = text.split_once('\n').unwrap();
    let each_line = |change: &dyn Fn(&str) -> String| {
        text.lines().map(|line| change(line) + "\n").collect::<String>()
    };
    let ways = [
        ("semicolons", text.replace(',', ";")),
        ("tabs", text.replace(',', "\t")),
        ("a separator line", format!("sep=;\n{}", text.replace(',', ";"))),
        ("a title", format!("Export of 2 March, all sites\n\n{text}")),
        ("a header in capitals", format!("{}\n{rows}", header.to_uppercase())),
        ("columns reversed", each_line(&|line| line.rsplit(',').collect::<Vec<_>>().join(","))),
        ("padded cells", each_line(&|line| format!(" {} ", line.replace(',', " , ")))),
        ("quoted cells", each_line(&|line| format!("\"{}\"", line.replace(',', "\", \"")))),
        ("more columns", each_line(&|line| format!("note,{line},"))),
        ("empty rows", each_line(&|line| format!("{line}\n\n,,"))),
    ];
    ways.map(|(name, text)| (name, text.into_bytes())).into_iter().chain(typed(text)).collect()
}

#[test]
fn a_program_gives_the_same_verdict_however_it_is_saved() {
    let program =
        example("round_trip.pol").replace("Alice", "\"José García\"").replace("Kate", "Renée");
    let expected = check(&program);
    for (name, bytes) in
        typed(&program).into_iter().chain([("tabs", program.replace("  ", "\t").into_bytes())])
    {
        assert_eq!(check(bytes), expected, "{name}");
    }
}

#[test]
fn columns_count_characters_in_every_encoding() {
    let program = "roles { Gérant: Zoë }\nworkflow W {\n\ttask \"Café crème\" 1 by Gerant\n}\n";
    for (name, bytes) in encodings(program) {
        let label = check(bytes)["diagnostics"][0]["labels"][0].take();
        assert_eq!(
            json!([label["line"], label["column"], label["end_column"]]),
            json!([3, 25, 31]),
            "{name}"
        );
    }
}

#[test]
fn formatting_keeps_the_encoding_and_the_line_endings() {
    let (untidy, tidy) =
        ("// Zoë’s team\nroles{Gérant:Zoë}\n", "// Zoë’s team\nroles {\n  Gérant: Zoë\n}\n");
    for ((name, before), (_, after)) in encodings(untidy).into_iter().zip(encodings(tidy)) {
        let folder = Folder::with("p.pol", before);
        assert_eq!(
            [
                folder.run("fmt --check p.pol").status,
                folder.run("fmt p.pol").status,
                folder.run("fmt --check p.pol").status
            ],
            [1, 0, 0],
            "{name}"
        );
        assert_eq!(folder.read("p.pol"), after, "{name}");
    }
    let mixed = b"// Zo\xC3\xAB and Ren\xE9e\nroles{R:a}";
    let folder = Folder::with("p.pol", mixed);
    assert_eq!((folder.run("fmt p.pol").status, folder.read("p.pol")), (1, mixed.to_vec()));
}

#[test]
fn a_staff_list_gives_the_same_people_however_it_is_saved() {
    let folder = Folder::with("loan.pol", example("loan.pol"));
    let verdict = |bytes: Vec<u8>| {
        folder.write("loan_staff.csv", bytes);
        folder.run("check loan.pol --format json").json()
    };
    let expected = verdict(example("loan_staff.csv").into_bytes());
    assert_eq!(expected["configuration"][3]["users"], json!(["Niamh", "Seán Ó Briain", "Orla"]));
    tables(&example("loan_staff.csv"))
        .into_iter()
        .for_each(|(name, bytes)| assert_eq!(verdict(bytes), expected, "{name}"));
}

#[test]
fn a_log_gives_the_same_verdicts_however_it_is_saved() {
    let (folder, log) = (
        Folder::with("p.pol", example("round_trip.pol").replace("Alice", "\"José García\"")),
        example("round_trip.csv").replace("Alice", "José García"),
    );
    let replay = |bytes: Vec<u8>| {
        folder.write("log", bytes);
        verdicts(&folder.run("replay p.pol log --format json"))
    };
    let expected = replay(log.clone().into_bytes());
    assert_eq!((expected.len(), &expected[0]["allowed"]), (12, &json!(true)));
    let dates = ["05.01.2015", "5 Jan 2015", "2015/01/05"]
        .map(|date| ("dates", log.replace("2015-01-05", date).into_bytes()));
    tables(&log)
        .into_iter()
        .chain(dates)
        .for_each(|(name, bytes)| assert_eq!(replay(bytes), expected, "{name}"));
    assert_eq!(
        replay("case;time;user;task;event\na;8,5;Bob;OutwardJourney;start\n".into())[0]["seconds"],
        30_600
    );
}

//! From an edit to its diagnostics in the language server, beside a `polc check` process.

use crate::client::Client;
use crate::{heading, measure, median, milliseconds, programs, save};

pub fn run() {
    let text = programs::sequence(200, 50);
    let path = save("editor.pol", &text);
    let mut client = Client::start(std::path::Path::new(&path).parent().unwrap());
    client.open("editor.pol", &text);
    client.diagnostics("editor.pol");
    let edit = |round: usize| {
        let edited = text.replacen("wait [5, 90]", &format!("wait [5, {}]", 91 + round), 1);
        milliseconds(|| {
            client.change("editor.pol", &edited);
            client.diagnostics("editor.pol")
        })
        .0
    };
    let (server, process) =
        (median((0..101).map(edit).collect()), measure(&["check", &path], None, 101).milliseconds);
    heading(&["edit to diagnostics (ms)", "`polc check` (ms)", "ratio"]);
    println!("| {server:.1} | {process:.1} | {:.2} |", server / process);
}

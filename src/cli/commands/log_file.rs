//! A log named on the command line: the options on how to read it, and what is said of the reading.

use crate::cli::disk;
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::{Terminal, with_percentage};
use crate::diagnostic::Code;
use crate::execution::log::{self, Columns, DateOrder, Log, Remark, Times, TooLarge};
use crate::source::table::Fault;
use crate::source::text::count;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

#[derive(clap::Args)]
pub struct LogOptions {
    /// The log's columns or keys, as in case=Claim,task=Step; also user, time, start, event and
    /// role. An empty name says that there is none
    #[arg(long, value_name = "FIELD=NAME,…", value_parser = Columns::parse)]
    columns: Vec<Columns>,
    /// The log's encoding, such as windows-1251 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// How to read dates such as 03/04/2026, where the log does not show it
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
}

fn encoding(label: &str) -> Result<&'static encoding_rs::Encoding, String> {
    let label = label.trim().to_ascii_lowercase();
    let usual = match label.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        other => other,
    };
    encoding_rs::Encoding::for_label_no_replacement(usual.as_bytes()).ok_or_else(|| {
        "write a name such as utf-8, windows-1250, windows-1251, iso-8859-2, shift_jis or gbk"
            .to_owned()
    })
}

impl LogOptions {
    pub fn options(&self) -> Result<log::Options, Unusable> {
        let columns = Columns::join(&self.columns).map_err(Unusable)?;
        let (encoding, date_order) = (self.encoding, self.date_order);
        Ok(log::Options { columns, encoding, date_order, ..log::Options::default() })
    }
}

/// The file or standard input, and its length in bytes if that is known, or else 0.
pub fn open(path: &Path) -> io::Result<(Box<dyn Read>, u64)> {
    if disk::is_standard(path) {
        return Ok((Box::new(io::stdin()), 0));
    }
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    Ok((Box::new(file), length))
}

/// Reads the whole log, and shows how far it has come.
pub fn load(
    (input, length): (impl Read, u64),
    options: &log::Options,
    times: &mut Times,
) -> io::Result<Log> {
    with_percentage("reading the log", length, |bar| {
        Log::load(bar.wrap_read(input), options, times)
    })
}

/// How a command ends that could not read its log to the end.
pub fn failure(path: &Path, error: &io::Error, terminal: &mut Terminal) -> Outcome {
    let Some(TooLarge(why)) = error.get_ref().and_then(|inner| inner.downcast_ref()) else {
        return Err(disk::cannot("read", path, error));
    };
    let kind = format!("error[{}]", Code::Limit.name());
    terminal.remark(&kind, &format!("{}: the log is refused, as {why}", name(path)));
    Ok(Status::Fails)
}

pub fn name(path: &Path) -> String {
    if disk::is_standard(path) { "stdin".to_owned() } else { path.to_string_lossy().into_owned() }
}

pub fn error(message: &str, terminal: &mut Terminal) {
    terminal.remark(&format!("error[{}]", Code::InvalidTable.name()), message);
}

pub fn tell(name: &str, remark: &Remark, terminal: &mut Terminal) {
    match remark {
        Remark::Fault(Fault { line, message }) => {
            error(&format!("{name}:{line}: {message}"), terminal)
        }
        Remark::Warning(message) => terminal.remark("warning", &format!("{name}: {message}")),
        Remark::Note(message) => terminal.remark("note", &format!("{name}: {message}")),
    }
}

pub fn tell_all(name: &str, log: &Log, terminal: &mut Terminal) {
    for remark in &log.remarks {
        tell(name, remark, terminal);
    }
    if let more @ 1.. = log.count_untold() {
        terminal.remark("note", &format!("{name}: {} cannot be read", count(more, "more row")));
    }
}

//! Standard output for results, standard error for diagnostics and progress.

use super::disk::{self, Disk, Existing};
use super::status::{Status, Unusable};
use crate::budget::Signal;
use crate::diagnostic::{Diagnostic, human};
use crate::source::text::{printable, quote, shorten};
use crate::source::{Files, Sources};
use clap::ColorChoice;
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;
use unicode_width::UnicodeWidthStr;

/// Writes to standard output. Once its reader has gone, the rest is dropped, and the command
/// still ends with its true status.
pub struct Terminal {
    out: BufWriter<io::Stdout>,
    pub closed: bool,
    color_out: bool,
    color_error: bool,
}

impl Write for Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(|out| out.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed(Write::flush)
    }
}

impl Terminal {
    pub fn new(choice: ColorChoice) -> Self {
        let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let color = |is_terminal: bool| {
            choice == ColorChoice::Always || (choice == ColorChoice::Auto && is_terminal && !plain)
        };
        Self {
            out: BufWriter::with_capacity(1 << 16, io::stdout()),
            closed: false,
            color_out: color(io::stdout().is_terminal()),
            color_error: color(io::stderr().is_terminal()),
        }
    }

    fn unless_closed(
        &mut self,
        write: impl FnOnce(&mut BufWriter<io::Stdout>) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.closed {
            return Ok(());
        }
        match write(&mut self.out) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.closed = true;
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Writes a line to standard output, with nothing in it that a terminal would act on.
    pub fn line(&mut self, text: &str) -> io::Result<()> {
        writeln!(self, "{}", printable(text))
    }

    /// A line that starts with a word in green if all is `well`, and otherwise in red.
    pub fn verdict(&mut self, well: bool, word: &str, rest: &str) -> io::Result<()> {
        let word = human::paint(word, if well { "1;32" } else { "1;31" }, self.color_out);
        writeln!(self, "{word} {}", printable(rest))
    }

    pub fn json_line(&mut self, value: &impl serde::Serialize) -> io::Result<()> {
        // One write for the line is much faster than one for each token.
        let mut line = Vec::with_capacity(1000);
        serde_json::to_writer(&mut line, value)?;
        line.push(b'\n');
        self.write_all(&line)
    }

    /// Rows under a header, in aligned columns.
    pub fn table<const N: usize>(
        &mut self,
        header: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> io::Result<()> {
        let rows: Vec<[String; N]> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
        let widths: [usize; N] = std::array::from_fn(|column| {
            rows.iter().map(|row| row[column].width()).max().unwrap_or(0).min(48)
        });
        for (index, row) in rows.iter().enumerate() {
            let cell = |(cell, width): (&String, usize)| {
                format!(
                    "  {}{}",
                    printable(&shorten(cell, 200)),
                    " ".repeat(width.saturating_sub(cell.width()))
                )
            };
            let line: String = row.iter().zip(widths).map(cell).collect();
            let line = human::paint(line.trim_end(), "2", self.color_out && index == 0);
            writeln!(self, "{line}")?;
        }
        Ok(())
    }

    /// Writes to standard error, after the results so far.
    fn aside(&mut self, text: &str) {
        let _ = self.flush();
        let _ = writeln!(io::stderr(), "{text}");
    }

    /// A remark that has no place in a file; `kind` is `error`, `warning` or `note`.
    pub fn remark(&mut self, kind: &str, message: &str) {
        let style = if kind.starts_with("error") { "1;31" } else { "1;33" };
        self.aside(&format!(
            "{}: {}",
            human::paint(kind, style, self.color_error),
            printable(message)
        ));
    }

    pub fn diagnostics<'a>(
        &mut self,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) {
        for diagnostic in diagnostics {
            self.aside(&human::render(diagnostic, sources, self.color_error));
        }
    }

    pub(super) fn unusable(&mut self, Unusable(message): &Unusable) -> Status {
        self.remark("error", message);
        Status::Unusable
    }

    /// Writes a result to the file given with `-o`, or else to standard output.
    pub(super) fn output(
        &mut self,
        path: Option<&Path>,
        inputs: &Sources,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Unusable> {
        let Some(path) = path.filter(|path| !disk::is_standard(path)) else {
            return Ok(content(self)?);
        };
        if inputs.iter().any(|(_, source)| Disk.identity(&source.path) == Disk.identity(path)) {
            return Err(Unusable(format!(
                "{} is an input, and will not be overwritten",
                quote(&path.to_string_lossy())
            )));
        }
        disk::write(path, Existing::Replace, content)
    }
}

/// Runs `work`, which counts up to `total` on the bar. The bar shows only on a terminal, and only
/// once the work has taken half a second.
pub fn with_progress<T>(
    message: &'static str,
    total: usize,
    signal: &Signal,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let position = if total > 1 { " {pos}/{len}" } else { "" };
    show_progress((message, position), total as u64, signal, work)
}

/// As [`with_progress`], for a count too large to be worth reading. A `total` of 0 is unknown.
pub fn with_percentage<T>(
    message: &'static str,
    total: u64,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let position = if total > 0 { " {percent}%" } else { "" };
    show_progress((message, position), total, &Signal::default(), work)
}

fn show_progress<T>(
    (message, position): (&'static str, &str),
    total: u64,
    signal: &Signal,
    work: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden())
        .with_message(message);
    if !io::stderr().is_terminal() {
        return work(&bar);
    }
    let template = &format!("{{spinner}} {{msg}}{position} ({{elapsed}}{{prefix}})");
    bar.set_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()),
    );
    let (done, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            let still_working = |milliseconds: u64| {
                finished.recv_timeout(Duration::from_millis(milliseconds))
                    == Err(mpsc::RecvTimeoutError::Timeout)
            };
            if still_working(500) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while still_working(100) {
                    if signal.states() > 0 {
                        bar.set_prefix(format!(", {} states solved", HumanCount(signal.states())));
                    }
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        });
        let result = work(bar);
        drop(done);
        result
    })
}

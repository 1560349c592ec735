//! One line a diagnostic, `file:line:column: error[code]: message`, through codespan-reporting.

use super::{Diagnostic, Severity};
use crate::source::text::printable;
use crate::source::{FileId, Sources};
use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Config, DisplayStyle};

impl<'a> Files<'a> for Sources {
    type FileId = FileId;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<String, Error> {
        Ok(printable(&self.get(file).name()).into_owned())
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(&self.get(file).text)
    }

    fn line_index(&'a self, file: FileId, offset: usize) -> Result<usize, Error> {
        Ok(self.get(file).line_of(offset))
    }

    fn line_range(&'a self, file: FileId, line: usize) -> Result<std::ops::Range<usize>, Error> {
        Ok(self.get(file).line_range(line))
    }

    fn column_number(&'a self, file: FileId, _line: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.get(file).position(offset).column + 1)
    }
}

pub fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let severity = match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
    };
    let span = diagnostic.span();
    let line = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code.name())
        .with_message(printable(&diagnostic.message))
        .with_label(codespan::Label::primary(span.file, span.range()));
    let config = Config { display_style: DisplayStyle::Short, ..Config::default() };
    term::emit_into_string(&config, sources, &line)
        .unwrap_or_else(|_| format!("{}\n", line.message))
}

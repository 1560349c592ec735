//! A simulated run as rows that `polc replay` reads.

use crate::calendar::duration;
use crate::cli::terminal::Terminal;
use crate::execution::log::{HEADER, guard};
use crate::program::{Program, UserId};
use crate::syntax::ast::Side;
use std::io::{self, Write};

pub struct RunLog<'a> {
    program: &'a Program,
    case: &'a str,
    writer: csv::Writer<Vec<u8>>,
}

impl<'a> RunLog<'a> {
    pub fn header(terminal: &mut Terminal) -> io::Result<()> {
        writeln!(terminal, "{HEADER}")
    }

    pub fn new(program: &'a Program, case: &'a str) -> Self {
        Self { program, case, writer: csv::Writer::from_writer(Vec::new()) }
    }

    pub fn add(
        &mut self,
        second: i64,
        user: Option<UserId>,
        task: &str,
        side: Side,
    ) -> io::Result<()> {
        let Program { clock, people, units, .. } = self.program;
        let time = if clock.origin.is_some() {
            clock.stamp(second)
        } else {
            duration::in_unit(second, units[0])
        };
        let user = user.map_or("system", |user| people.user_name(user));
        Ok(self.writer.write_record([self.case, &time, &guard(user), &guard(task), side.word()])?)
    }

    pub fn finish(self, terminal: &mut Terminal) -> io::Result<()> {
        terminal.write_all(&self.writer.into_inner().map_err(|error| error.into_error())?)
    }
}

//! Turns records into rows. The first few of a file wait until they have shown which column is which.

use super::choice::{Choice, is_blank, offer};
use super::fields::{Field, Options};
use super::record::{Format, Position, Record, Values};
use super::row::{Remark, Row, Sink, Transition, unguard};
use crate::source::table::Fault;
use crate::source::text::quote;
use std::io;

/// Records that wait. A monitor must answer each at once, so it goes by the first alone.
const SAMPLE: usize = 200;

/// Why a log is not read to its end.
pub enum Stop {
    Io(io::Error),
    Refused(Fault),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

pub struct Rows<'a, 's> {
    pub options: &'a Options,
    pub is_live: bool,
    format: Format,
    sink: &'a mut Sink<'s>,
    choice: Choice<'a>,
    /// Nothing once the columns are chosen.
    waiting: Option<(Vec<Position>, Vec<Values>)>,
    has_rows: bool,
}

impl<'a, 's> Rows<'a, 's> {
    pub fn new(
        options: &'a Options,
        format: Format,
        is_live: bool,
        sink: &'a mut Sink<'s>,
    ) -> Self {
        let (choice, waiting) = (Choice::new(options, format), Some(Default::default()));
        Self { options, is_live, format, sink, choice, waiting, has_rows: false }
    }

    pub fn fault(&mut self, line: usize, message: String) -> Result<(), Stop> {
        Ok((self.sink)(Err(Remark::Fault(Fault { line, message })))?)
    }

    /// `names` are those of the columns so far.
    #[inline]
    pub fn take(
        &mut self,
        at: Position,
        record: &impl Record,
        names: &[String],
    ) -> Result<(), Stop> {
        if let Some((positions, sample)) = &mut self.waiting {
            positions.push(at);
            sample.push(Values::copy(record, names.len()));
            return if self.is_live || sample.len() == SAMPLE {
                self.release(names)
            } else {
                Ok(())
            };
        }
        if self.choice.columns < names.len() {
            self.learn(names, &[Values::copy(record, names.len())])?;
        }
        self.pass_on(at, record, names)
    }

    /// Passes on what still waits, and says what the whole log has lacked.
    pub fn finish(mut self, names: &[String]) -> Result<(), Stop> {
        self.release(names)?;
        let noun = self.format.noun();
        for field in [Field::User, Field::Event, Field::Start, Field::Role] {
            if !self.has_rows || self.choice.has_column(field) {
                continue;
            }
            let offer = offer(self.format, names);
            match self.options.columns.given(field) {
                Some("") => {}
                Some(_) if field == Field::Role && !self.options.with_roles => {}
                Some(name) => {
                    self.fault(1, format!("no event has the {noun} {}; {offer}", quote(name)))?
                }
                None if field == Field::User => (self.sink)(Err(Remark::Warning(format!(
                    "no event has a user; name its {noun} with `--columns user=NAME`; {offer}"
                ))))?,
                None => {}
            }
        }
        Ok(())
    }

    fn learn(&mut self, names: &[String], sample: &[Values]) -> io::Result<()> {
        for remark in self.choice.learn(names, sample) {
            (self.sink)(Err(remark))?;
        }
        Ok(())
    }

    fn release(&mut self, names: &[String]) -> Result<(), Stop> {
        let Some((positions, sample)) = self.waiting.take() else { return Ok(()) };
        self.learn(names, &sample)?;
        if let Some(message) = self.choice.hopeless(names, &sample) {
            return Err(Stop::Refused(Fault { line: positions[0].line, message }));
        }
        for (&at, record) in positions.iter().zip(&sample) {
            self.pass_on(at, record, names)?;
        }
        Ok(())
    }

    #[inline]
    fn pass_on(
        &mut self,
        at: Position,
        record: &impl Record,
        names: &[String],
    ) -> Result<(), Stop> {
        while self.choice.is_contested()
            && let Some(remark) = self.choice.disagreement(record, at.line, names)
        {
            (self.sink)(Err(remark))?;
        }
        let choice = &self.choice;
        let (case, task) = (choice.cell(record, Field::Case), choice.cell(record, Field::Task));
        let (user, role) = (choice.cell(record, Field::User), choice.cell(record, Field::Role));
        let (time, start) = (choice.cell(record, Field::Time), choice.cell(record, Field::Start));
        let event = choice.cell(record, Field::Event);
        let transition = match Transition::named(&event) {
            Some(transition) => transition,
            // In XES, an event without a transition is by custom a completion.
            None if is_blank(&event)
                && (self.format == Format::Xes || !choice.has(Field::Event)) =>
            {
                Transition::Completion
            }
            None if is_blank(&event) => return self.lacks(at, Field::Event),
            None => {
                let message = format!(
                    "an event is `start`, `end` or `complete`, not {}; `--columns event=` takes each row for a whole task",
                    quote(&event)
                );
                return self.fault(at.line, message);
            }
        };
        let row = Row {
            line: at.line,
            trace: at.trace.filter(|_| self.options.columns.given(Field::Case).is_none()),
            case: unguard(&case),
            time: if is_blank(&time) { "" } else { unguard(&time) },
            start: if is_blank(&start) { "" } else { unguard(&start) },
            user: unguard(&user),
            role: unguard(&role),
            task: unguard(&task),
            transition,
        };
        if row.case.is_empty() {
            return self.lacks(at, Field::Case);
        }
        if row.time.is_empty() && !(row.has_start_time() && transition == Transition::Completion) {
            return self.lacks(at, Field::Time);
        }
        if row.task.is_empty() {
            return self.lacks(at, Field::Task);
        }
        self.has_rows = true;
        Ok((self.sink)(Ok(&row))?)
    }

    fn lacks(&mut self, at: Position, field: Field) -> Result<(), Stop> {
        let (word, noun) = (field.word(), self.format.noun());
        let mut message = format!("this row has no {word}");
        if !self.choice.has_column(field) {
            message += &format!("; name its {noun} with `--columns {word}=NAME`");
        }
        self.fault(at.line, message)
    }
}

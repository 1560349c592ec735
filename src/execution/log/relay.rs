//! Reads a file on one thread while another takes its rows, which are handed over in batches.

use super::fields::Options;
use super::read::read;
use super::row::{Remark, Row, Transition};
use std::io::{self, Read};
use std::sync::mpsc;

/// The rows and the bytes at which a batch is full.
const ROWS: usize = 1 << 10;
const BYTES: usize = 1 << 20;
/// Batches that the reader may be ahead.
const AHEAD: usize = 32;

struct Packed {
    line: usize,
    trace: Option<usize>,
    transition: Transition,
    /// Where each of its texts ends in that of the batch.
    ends: [u32; 6],
}

#[derive(Default)]
struct Batch {
    text: String,
    rows: Vec<Result<Packed, Remark>>,
}

impl Batch {
    fn add(&mut self, row: Result<&Row, Remark>) {
        self.rows.push(row.map(
            |&Row { line, trace, case, time, start, user, role, task, transition }| {
                let mut ends = [0; 6];
                for (end, text) in ends.iter_mut().zip([case, time, start, user, role, task]) {
                    if !text.is_empty() {
                        self.text.push_str(text);
                    }
                    *end = self.text.len() as u32;
                }
                Packed { line, trace, transition, ends }
            },
        ));
    }

    fn empty_into(
        self,
        sink: &mut impl FnMut(Result<&Row, Remark>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut at = 0;
        for row in self.rows {
            match row {
                Ok(Packed { line, trace, transition, ends }) => {
                    let [case, time, start, user, role, task] = ends.map(|end| {
                        &self.text[std::mem::replace(&mut at, end as usize)..end as usize]
                    });
                    sink(Ok(&Row {
                        line,
                        trace,
                        case,
                        time,
                        start,
                        user,
                        role,
                        task,
                        transition,
                    }))?;
                }
                Err(remark) => sink(Err(remark))?,
            }
        }
        Ok(())
    }
}

/// As [`read`], for a log that is not live.
pub fn read_ahead(
    input: impl Read,
    options: &Options,
    mut sink: impl FnMut(Result<&Row, Remark>) -> io::Result<()> + Send,
) -> io::Result<()> {
    if std::thread::available_parallelism().map_or(1, usize::from) == 1 {
        return read(input, options, false, &mut sink);
    }
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel::<Batch>(AHEAD);
        let taker = std::thread::Builder::new().spawn_scoped(scope, move || {
            receiver.into_iter().try_for_each(|batch| batch.empty_into(&mut sink))
        })?;
        let send =
            move |batch: Batch| sender.send(batch).map_err(|_| io::ErrorKind::BrokenPipe.into());
        let mut batch = Batch::default();
        let outcome = read(input, options, false, &mut |row| {
            batch.add(row);
            if batch.rows.len() < ROWS && batch.text.len() < BYTES {
                return Ok(());
            }
            let next = Batch {
                text: String::with_capacity(batch.text.len()),
                rows: Vec::with_capacity(ROWS),
            };
            send(std::mem::replace(&mut batch, next))
        });
        let outcome = outcome.and_then(|()| send(batch));
        drop(send);
        // If the taker has stopped, it knows why.
        taker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(outcome)
    })
}

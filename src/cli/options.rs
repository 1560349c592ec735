//! The options that several commands share, and how their values are read.

use crate::budget::Signal;
use crate::calendar::duration;
use crate::source::Span;
use crate::syntax::{self, ast};
use clap::{Args, ValueEnum};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

#[derive(Args)]
pub struct Common {
    /// Use this window instead of the program's, such as 2026-03-02..2026-03-06
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    pub window: Option<ast::Window>,
    /// Answer "undecided" after this long: a number of seconds, or such as 500ms or 2min
    #[arg(long, value_name = "DURATION", value_parser = timeout)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
pub struct Origin {
    /// Use this window instead of the program's; only its start, the origin, matters here
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    pub window: Option<ast::Window>,
}

/// A signal that is raised once the time has passed.
pub fn alarm(after: Option<Duration>) -> Signal {
    let signal = Signal::default();
    match after {
        Some(Duration::ZERO) => signal.raise(),
        Some(after) => {
            let signal = signal.clone();
            std::thread::spawn(move || {
                std::thread::sleep(after);
                signal.raise();
            });
        }
        None => {}
    }
    signal
}

pub fn moment(text: &str) -> Result<ast::Moment, String> {
    syntax::moment(text.trim(), Span::default()).map_err(|problem| match problem.help {
        Some(help) => format!("{}; {help}", problem.message),
        None => problem.message,
    })
}

pub fn window(text: &str) -> Result<ast::Window, String> {
    let (from, to) = text
        .split_once("..")
        .ok_or("write two dates with `..` between them, such as 2026-03-02..2026-03-06")?;
    let (from, to) = (moment(from)?, moment(to)?);
    if from.offset == to.offset
        && to.wall.plus(if to.has_time { 0 } else { crate::calendar::DAY - 1 }) < from.wall
    {
        return Err("the window ends before it begins".to_owned());
    }
    Ok(ast::Window { from, to, span: Span::default() })
}

fn timeout(text: &str) -> Result<Duration, String> {
    if let Ok(seconds @ 0..) = duration::parse(text, 1) {
        return Ok(Duration::from_secs(seconds as u64));
    }
    let (number, microseconds_in_unit) = match text.strip_suffix("ms") {
        Some(number) => (number, 1000),
        None => (text.strip_suffix('s').unwrap_or(text), 1_000_000),
    };
    match duration::scale(number, microseconds_in_unit) {
        Ok((microseconds, _)) => Ok(Duration::from_micros(microseconds as u64)),
        Err(_) => Err("write a number of seconds, or a duration such as 500ms or 2min".to_owned()),
    }
}

pub fn step(text: &str) -> Result<i64, String> {
    match duration::parse(text, 1) {
        Ok(seconds @ 1..) if text.ends_with(char::is_alphabetic) => Ok(seconds),
        _ => Err("write a duration above zero with its unit, such as 1d or 30min".to_owned()),
    }
}

//! `polc init`.

use crate::cli::disk::{self, Existing};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::Terminal;
use crate::source::text::quote;
use std::path::Path;

const STARTER: &str = include_str!("../../../examples/starter.pol");

pub fn run(path: &Path, terminal: &mut Terminal) -> Outcome {
    let file = if path.is_dir() || path.extension().is_none() {
        path.join("workflow.pol")
    } else {
        path.to_owned()
    };
    let name = file.to_string_lossy();
    if file.symlink_metadata().is_ok() {
        return Err(Unusable(format!("{} exists already; name another file", quote(&name))));
    }
    if let Some(folder) = file.parent() {
        std::fs::create_dir_all(folder).map_err(|error| disk::cannot("create", path, &error))?;
    }
    disk::write(&file, Existing::Keep, |out| out.write_all(STARTER.as_bytes()))?;
    terminal.line(&format!("wrote {name}; now try `polc check {name}` and `polc test {name}`"))?;
    Ok(Status::Holds)
}

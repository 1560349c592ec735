//! The `polc` command, as its users run it.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod adaptive;
mod audit;
mod calendars;
mod case_study;
mod client;
mod commands;
mod diagnostics;
mod diagrams;
mod docs;
mod first_attempts;
mod imports;
mod layers;
mod library;
mod limits;
mod log_shapes;
mod logs;
mod lsp;
mod lsp_clients;
mod lsp_hours;
mod networks;
mod people;
mod readings;
mod release;
mod report;
mod sarif;
mod saved_files;
mod schema;
mod working_time;

use serde_json::Value;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(project("examples").join(name)).unwrap()
}

/// A file or folder of other people's data, which a checkout need not have beside it.
fn outside(path: &str) -> Option<PathBuf> {
    let found = Some(project("../shared").join(path)).filter(|path| path.exists());
    found.or_else(|| {
        println!("skipped: {path} is absent");
        None
    })
}

#[derive(Debug, PartialEq)]
struct Output {
    status: i32,
    out: String,
    error: String,
}

impl Output {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"))
    }

    fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// One field of each element of an array.
fn each(array: &Value, field: &str) -> Value {
    array.as_array().unwrap().iter().map(|element| element[field].clone()).collect()
}

/// A temporary folder in which polc runs.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, content);
        folder
    }

    fn with_examples() -> Self {
        let folder = Self::new();
        folder.copy(&project("examples"), "examples");
        folder
    }

    /// Copies all that is below `source` to the folder `target` in this one.
    fn copy(&self, source: &Path, target: impl AsRef<Path>) {
        std::fs::create_dir_all(self.0.path().join(&target)).unwrap();
        for entry in std::fs::read_dir(source).unwrap().map(Result::unwrap) {
            let target = target.as_ref().join(entry.file_name());
            if entry.path().is_dir() {
                self.copy(&entry.path(), target);
            } else {
                std::fs::copy(entry.path(), self.0.path().join(target)).unwrap();
            }
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Arguments are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polc"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    fn run(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        let [out, error] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Output { status: output.status.code().unwrap(), out, error }
    }

    /// Both outputs, as a terminal would show them.
    fn screen(&self, arguments: &str) -> String {
        let ((mut reader, writer), mut text) = (std::io::pipe().unwrap(), String::new());
        let mut child = self
            .command(arguments)
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap();
        reader.read_to_string(&mut text).unwrap();
        child.wait().unwrap();
        text
    }
}

/// The JSON verdict on a program.
fn check(program: impl AsRef<[u8]>) -> Value {
    Folder::with("p.pol", program).run("check p.pol --format json").json()
}

/// The text after one of the fixes in polc's JSON.
fn apply_fix(text: &str, fix: &Value) -> String {
    let offset = |line: &Value, column: &Value| {
        let start: usize = text
            .split_inclusive('\n')
            .take(line.as_u64().unwrap() as usize - 1)
            .map(str::len)
            .sum();
        start
            + text[start..]
                .chars()
                .take(column.as_u64().unwrap() as usize - 1)
                .map(char::len_utf8)
                .sum::<usize>()
    };
    fix["edits"].as_array().unwrap().iter().rfold(text.to_owned(), |mut edited, edit| {
        edited.replace_range(
            offset(&edit["line"], &edit["column"])..offset(&edit["end_line"], &edit["end_column"]),
            edit["text"].as_str().unwrap(),
        );
        edited
    })
}

//! Diagrams for the tests, and what becomes of them.

use crate::diagnostic::Diagnostic;
use crate::import::bpmn::{Outcome, Request, import};
use crate::import::draft::Draft;
use crate::syntax::format;
use crate::testing::compiled;

pub fn file(process: &str, beside: &str) -> String {
    format!(
        "<definitions xmlns='http://www.omg.org/spec/BPMN/20100524/MODEL'>\n\
         <process id='P'>\n{process}</process>\n{beside}</definitions>"
    )
}

/// The flows along paths such as `s A x; x B`, and the nodes on them that are not among the `others`.
/// A capital begins a task's name, and `s`, `e`, `t`, `x`, `p` and `i` that of a start, an end, a
/// terminating end, and an exclusive, parallel or inclusive gateway. `:Yes` labels the next flow.
pub fn paths(paths: &str, others: &str) -> String {
    let mut xml = others.to_owned();
    for path in paths.split(';') {
        let (mut previous, mut label) = (None, "");
        for id in path.split_whitespace() {
            if let Some(words) = id.strip_prefix(':') {
                label = words;
                continue;
            }
            if !xml.contains(&format!(" id='{id}'")) {
                xml += &match &id[..1] {
                    "s" => format!("<startEvent id='{id}'/>\n"),
                    "e" => format!("<endEvent id='{id}'/>\n"),
                    "t" => format!("<endEvent id='{id}'><terminateEventDefinition/></endEvent>\n"),
                    "x" => format!("<exclusiveGateway id='{id}'/>\n"),
                    "p" => format!("<parallelGateway id='{id}'/>\n"),
                    "i" => format!("<inclusiveGateway id='{id}'/>\n"),
                    _ => format!("<task id='{id}'/>\n"),
                };
            }
            if let Some(source) = previous.replace(id) {
                let label = std::mem::take(&mut label);
                xml += &format!(
                    "<sequenceFlow name='{label}' sourceRef='{source}' targetRef='{id}'/>\n"
                );
            }
        }
    }
    xml
}

pub type Imported = Result<(Draft, Vec<Diagnostic>), Box<Diagnostic>>;

/// A program that comes back is formatted, and compiles without a word.
pub fn imported(bytes: &[u8], process: Option<&str>) -> Imported {
    let request = Request { path: "d.bpmn".as_ref(), process, rounds: 2 };
    match import(bytes.to_vec(), &request).0 {
        Outcome::Program(draft, warnings) => {
            let text = &draft.text;
            assert_eq!(compiled(text).diagnostics, [], "{text}");
            assert_eq!(format(text, 0, "\n").as_ref(), Ok(text));
            assert_eq!(text.matches("// assumed: ").count(), draft.assumptions);
            Ok((draft, warnings))
        }
        Outcome::Refused(refusal) => Err(refusal),
        Outcome::WhichProcess(why, _) => panic!("{why}"),
    }
}

//! The parameters of the call that the cursor is in.

use super::context::Context;
use super::cursor::Cursor;
use super::markup::comment;
use crate::program::{Definition, Namespace};
use crate::syntax::unquote;
use lsp_types as lsp;

/// The parameters of the language's own calls.
pub fn built_in(name: &str) -> Option<&'static [&'static str]> {
    Some(match name {
        "hasStarted" | "hasEnded" | "hasExecuted" | "cannotStart" | "cannotEnd" => {
            &["user", "task"]
        }
        "precedes" | "concurrent" => &["first: task", "second: task"],
        "start" | "end" => &["task or block"],
        "split" | "join" => &["parallel block"],
        "A" | "𝒜" => &["task"],
        _ => return None,
    })
}

pub fn help(cursor: &Cursor) -> Option<lsp::SignatureHelp> {
    let (context, program) =
        (Context::new(&cursor.source.text, cursor.offset)?, cursor.job.program());
    let (name, argument) = context.call?;
    let (parameters, documentation): (Vec<String>, _) = if context.block.is_empty()
        && let Some(symbol) = program.symbols.find(Namespace::Policy, &unquote(name))
        && let Definition::Template(index) = program.symbols.all[symbol].definition
    {
        let extent = program.symbols.all[symbol].extent;
        (program.templates[index].declarations().collect(), comment(&program.sources, extent))
    } else {
        (built_in(name)?.iter().map(|&parameter| parameter.to_owned()).collect(), None)
    };
    let parameter = |label: &String| lsp::ParameterInformation {
        label: lsp::ParameterLabel::Simple(label.clone()),
        documentation: None,
    };
    let signature = lsp::SignatureInformation {
        label: format!("{name}({})", parameters.join(", ")),
        documentation: documentation.map(lsp::Documentation::String),
        parameters: Some(parameters.iter().map(parameter).collect()),
        active_parameter: None,
    };
    Some(lsp::SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(argument as u32),
    })
}

//! `rest` refuses a pause of exactly its length. Where that second is all that is missing,
//! `rest_at_least` is the fix.

use crate::budget::{InternalFault, if_decided};
use crate::configuration::repair::Recheck;
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::program::{Namespace, Program};
use crate::source::Span;
use crate::source::text::list;

/// With more applications than this to change, none is tried back.
const MOST_TRIED_BACK: usize = 8;

/// Each application of the standard library's `rest`, and the place of that word in it.
fn applications(program: &Program) -> Option<Vec<(Span, Span)>> {
    let standard = |name: &str| {
        let symbol = program.symbols.find(Namespace::Policy, name)?;
        program.sources.get(program.symbols.all[symbol].span.file).built_in.then_some(symbol)
    };
    let (rest, _) = (standard("rest")?, standard("rest_at_least")?);
    let mut words: Vec<Span> = program
        .symbols
        .uses
        .iter()
        .filter(|&&(_, symbol)| symbol == rest)
        .map(|&(span, _)| span)
        .collect();
    words.sort_unstable();
    let mut found = Vec::new();
    for policy in &program.policies {
        // Under another name it would escape what overrides it.
        if policy.overrides.iter().any(|name| name == "rest") {
            return None;
        }
        if policy.name == "rest" {
            found.push((
                policy.span,
                *words.get(words.partition_point(|&word| word < policy.span))?,
            ));
        }
    }
    Some(found)
}

fn fix(program: &Program, words: &[Span]) -> Fix {
    let lines =
        list(words.iter().map(|&word| program.sources.line_number(word).to_string()), "and");
    let noun = if words.len() == 1 { "line" } else { "lines" };
    Fix {
        message: format!(
            "write `rest_at_least` on {noun} {lines}, which allows a pause of exactly that length"
        ),
        edits: words.iter().map(|&span| Edit { span, text: "rest_at_least".to_owned() }).collect(),
    }
}

/// Puts that fix first on an `unstaffable` warning that blames a `rest`, if it makes the program staffable.
pub(super) fn offer_rest_at_least(
    program: &Program,
    warning: &mut Diagnostic,
    recheck: &Recheck,
) -> Result<(), InternalFault> {
    let (mut all, mut words) = (Vec::new(), Vec::new());
    for (application, word) in applications(program).unwrap_or_default() {
        all.push(word);
        if warning.labels.iter().any(|label| label.span == application) {
            words.push(word);
        }
    }
    let works = |words: &[Span]| -> Result<bool, InternalFault> {
        Ok(!words.is_empty() && if_decided(recheck(&fix(program, words)))? == Some(true))
    };
    if !works(&words)? {
        // The warning shows one shortage, and there may be another like it.
        if words.is_empty() || words.len() == all.len() || !works(&all)? {
            return Ok(());
        }
        words = all;
    }
    if words.len() <= MOST_TRIED_BACK {
        for index in (0..words.len()).rev() {
            let word = words.remove(index);
            if !works(&words)? {
                words.insert(index, word);
            }
        }
    }
    let fix = fix(program, &words);
    let other = warning.help.as_ref().map_or(String::new(), |help| format!(", or {help}"));
    warning.help = Some(format!("{}{other}", fix.message));
    warning.fixes.insert(0, fix);
    Ok(())
}

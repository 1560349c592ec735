//! What may stand at the cursor inside a workflow.

use super::context::{Context, Heading};
use crate::program::{BlockKind, Definition, Namespace, Program};
use crate::source::text::normalize;
use crate::syntax::unquote;

const ITEMS: [&str; 10] = [
    "task", "wait", "await", "parallel", "sequence", "choice", "optional", "if", "repeat",
    "require",
];

/// What only the blocks around the cursor, or a choice, can tell.
#[derive(Default)]
pub struct FlowOffer {
    /// Each with its noun.
    pub names: Vec<(String, &'static str)>,
    pub keywords: Vec<&'static str>,
}

impl FlowOffer {
    fn keywords(keywords: &[&'static str]) -> Self {
        Self { names: Vec::new(), keywords: keywords.to_vec() }
    }

    fn names(names: impl IntoIterator<Item = (String, &'static str)>) -> Self {
        Self { names: names.into_iter().collect(), keywords: Vec::new() }
    }
}

/// The words of the item that is being typed on the cursor's line.
pub fn current_item<'c, 'a>(context: &'c Context<'a>) -> &'c [&'a str] {
    let line_start = context.before.len() - context.on_line;
    for index in (line_start..context.before.len()).rev() {
        match context.before[index] {
            "{" | "}" => return &context.before[index + 1..],
            "await" | "optional" | "again" | "leave" | "stop" => {
                let follows_keyword = index > line_start
                    && matches!(
                        context.before[index - 1],
                        "await" | "optional" | "again" | "leave"
                    );
                if !context.is_a_name(index) && !follows_keyword {
                    return &context.before[index..];
                }
            }
            word if ITEMS.contains(&word) || matches!(word, "branch" | "case" | "else") => {
                return &context.before[index..];
            }
            _ => {}
        }
    }
    context.line()
}

pub fn offer(context: &Context, program: &Program, offset: usize) -> FlowOffer {
    let (open, closed) = context.flow_blocks();
    let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    match *current_item(context) {
        [] => new_item(&open, closed.keyword == "if" && context.token(1) == "}"),
        ["task", _, .., last] if last == "]" || is_number(last) => {
            FlowOffer::keywords(&["by", "pausing by"])
        }
        ["task", ..] => FlowOffer::keywords(&["by"]),
        ["require", .., "]"] => FlowOffer::keywords(&["of"]),
        ["require", .., "in", last] if is_number(last) => FlowOffer::keywords(&["of"]),
        ["require", ..] => FlowOffer::keywords(&["to", "in"]),
        ["parallel", ..] => FlowOffer::keywords(&["split", "join"]),
        ["await", _, .., last] if last == "]" || is_number(last) => {
            FlowOffer::keywords(&["during"])
        }
        ["repeat", .., "at"] => FlowOffer::keywords(&["most"]),
        ["repeat", .., last] if is_number(last) => FlowOffer::keywords(&["times"]),
        ["repeat"] | ["repeat", _] => FlowOffer::keywords(&["at most"]),
        ["if"] => FlowOffer::names(decisions_before(program, offset)),
        ["if", choice, "="] => FlowOffer::names(cases_of(program, choice)),
        [jump @ ("again" | "leave")] => {
            let names = targets(&open, jump).filter_map(|block| block.name);
            FlowOffer::names(names.map(|name| (unquote(name), "block")))
        }
        _ => FlowOffer::default(),
    }
}

fn new_item(open: &[Heading], follows_an_if: bool) -> FlowOffer {
    let mut keywords = ITEMS.to_vec();
    match open.last().map(|block| block.keyword) {
        Some("choice") => return FlowOffer::keywords(&["case"]),
        Some("parallel") => keywords.insert(0, "branch"),
        _ => {}
    }
    if follows_an_if {
        keywords.insert(0, "else");
    }
    if targets(open, "again").next().is_some() {
        keywords.push("again");
    }
    if targets(open, "leave").any(|block| block.keyword == "repeat" || block.name.is_some()) {
        keywords.push("leave");
    }
    if open.iter().all(|block| block.keyword != "parallel") {
        keywords.push("stop");
    }
    FlowOffer { names: Vec::new(), keywords }
}

/// The blocks that the jump may lead to, the innermost first.
fn targets<'h, 'a>(open: &'h [Heading<'a>], jump: &str) -> impl Iterator<Item = &'h Heading<'a>> {
    let is_again = jump == "again";
    let in_branch = open.iter().rev().take_while(|block| block.keyword != "parallel");
    in_branch.filter(move |block| if is_again { block.at_most } else { block.keyword != "case" })
}

/// The named choices and `optional`s that are written before the cursor.
fn decisions_before(program: &Program, offset: usize) -> Vec<(String, &'static str)> {
    let mut found = Vec::new();
    for symbol in &program.symbols.all {
        if let Definition::Block(block) = symbol.definition
            && let Some(workflow) = &program.workflow
            && symbol.extent.end as usize <= offset
        {
            match workflow.block(block).kind {
                BlockKind::Choice => found.push((symbol.name.clone(), "choice")),
                BlockKind::Optional => found.push((symbol.name.clone(), "optional")),
                _ => {}
            }
        }
    }
    found
}

fn cases_of(program: &Program, choice: &str) -> Vec<(String, &'static str)> {
    let definition = program.symbols.definition(Namespace::Flow, &normalize(&unquote(choice)));
    let (Some(workflow), Some(Definition::Block(choice))) = (&program.workflow, definition) else {
        return Vec::new();
    };
    let blocks = workflow.block(choice).children().map(|case| workflow.block(case));
    let cases =
        blocks.filter(|block| matches!(block.kind, BlockKind::Case) && !block.name.is_empty());
    cases.map(|case| (case.name.clone(), "case")).collect()
}

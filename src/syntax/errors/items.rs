//! The items of each kind of body, which is known by the rule that retries them.

use crate::source::text::closest;
use crate::syntax::tree::{Grammar, Rule};
use crate::syntax::{is_comment, tokens};
use pest::Parser;
use pest::iterators::Pair;

/// Other languages' words for the items of a workflow.
pub const LOOP_WORDS: &[&str] = &["while", "until", "loop", "do", "for", "foreach", "retry"];
pub const EVENT_WORDS: &[&str] = &["event", "on", "when", "receive", "trigger", "message"];
pub const CHOICE_WORDS: &[&str] =
    &["switch", "either", "xor", "decision", "gateway", "select", "match"];
pub const JUMP_WORDS: &[&str] =
    &["break", "continue", "goto", "exit", "return", "abort", "terminate", "end", "finish"];

/// The keywords that begin an item.
fn openers(retry: Rule) -> &'static [&'static str] {
    match retry {
        Rule::retry_item => &[
            "import", "unit", "timezone", "window", "roles", "calendar", "reb", "adaptive",
            "workflow", "policy", "template", "apply", "test",
        ],
        Rule::retry_role => &["load", "exclusive"],
        Rule::retry_event => &["enable", "disable"],
        Rule::retry_flow => &[
            "task", "wait", "parallel", "branch", "sequence", "require", "await", "choice", "case",
            "optional", "if", "repeat", "again", "leave", "stop",
        ],
        // Those of a statement may as well carry one on.
        Rule::retry_statement => &[],
        _ => &["at"],
    }
}

/// Whether the word begins an item, or would in another language.
fn opens_an_item(retry: Rule, word: &str) -> bool {
    let is_habit = retry == Rule::retry_flow
        && !matches!(word, "until" | "end")
        && [LOOP_WORDS, EVENT_WORDS, CHOICE_WORDS, JUMP_WORDS].concat().contains(&word);
    is_habit || openers(retry).contains(&word)
}

/// The same, allowing for a misspelling.
pub fn may_open_an_item(retry: Rule, word: &str) -> bool {
    opens_an_item(retry, word)
        || (word.len() > 3 && closest(word, openers(retry).iter().copied()).is_some())
}

/// The kind of body that an item with this first word has.
pub fn body_after(retry: Rule, word: &str) -> Option<Rule> {
    if retry == Rule::retry_flow && (matches!(word, "if" | "else") || LOOP_WORDS.contains(&word)) {
        return Some(Rule::flow_body);
    }
    let headings = [
        "workflow", "parallel", "branch", "sequence", "policy", "template", "roles", "reb", "test",
        "adaptive", "choice", "case", "optional", "repeat",
    ];
    Some(match closest(word, headings)? {
        "policy" | "template" => Rule::policy_body,
        "roles" => Rule::roles_body,
        "reb" => Rule::reb_body,
        "test" => Rule::test_body,
        _ => Rule::flow_body,
    })
}

/// The items of the text, if it holds nothing else. Their bodies may have mistakes.
pub fn whole_items(retry: Rule, text: &str) -> Option<Vec<(usize, Pair<'_, Rule>)>> {
    let rule = match retry {
        Rule::retry_item => Rule::item,
        Rule::retry_role => Rule::role_item,
        Rule::retry_event => Rule::event,
        Rule::retry_flow => Rule::flow_item,
        Rule::retry_statement => Rule::statement,
        _ => Rule::step,
    };
    let (mut items, mut at) = (Vec::new(), 0);
    while let Some((bytes, _)) = tokens(&text[at..]).find(|(_, token)| !is_comment(token)) {
        let start = at + bytes.start;
        let item = Grammar::parse(rule, &text[start..]).ok()?.next()?;
        at = start + item.as_span().end();
        items.push((start, item));
    }
    Some(items)
}

//! Where the cursor stands, judged from the tokens before it, since half-typed text does not parse.

use crate::syntax::{is_comment, tokens};

const BLOCKS: [&str; 6] = ["workflow", "policy", "template", "roles", "reb", "test"];

/// The reserved words that begin a block in a workflow.
const FLOW_BLOCKS: [&str; 8] =
    ["parallel", "branch", "sequence", "choice", "case", "repeat", "if", "else"];

/// What stands before the `{` of a block in a workflow.
#[derive(Clone, Copy, Default)]
pub struct Heading<'a> {
    pub keyword: &'a str,
    /// As it is written.
    pub name: Option<&'a str>,
    pub at_most: bool,
}

pub struct Context<'a> {
    /// The keyword of the top-level block that the cursor is in; empty outside any.
    pub block: &'a str,
    /// The tokens of the current top-level item, without the word being typed.
    pub before: Vec<&'a str>,
    /// How many of those are on the cursor's line.
    pub on_line: usize,
    /// Where the word being typed starts.
    pub word_start: usize,
    /// The innermost open call: its name, and the number of the argument.
    pub call: Option<(&'a str, usize)>,
}

impl<'a> Heading<'a> {
    fn read(words: &[&'a str]) -> Self {
        let name = match words {
            ["if" | "else", ..] | [_, "at", "most", ..] | [_, _, "times"] => None,
            _ => words.get(1).copied(),
        };
        Self { keyword: words[0], name, at_most: matches!(words, [.., "at", "most", _, _]) }
    }
}

impl<'a> Context<'a> {
    /// Nothing inside a comment.
    pub fn new(text: &'a str, offset: usize) -> Option<Self> {
        let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let mut all: Vec<_> = tokens(&text[..offset]).collect();
        if all.last().is_some_and(|(bytes, token)| is_comment(token) && bytes.end == offset) {
            return None;
        }
        // The word being typed may be a quoted name that is not closed yet.
        let open_quote =
            all.iter().position(|(bytes, token)| *token == "\"" && bytes.start >= line_start);
        let typing = all.last().is_some_and(|(bytes, token)| {
            bytes.end == offset && token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        });
        let kept = open_quote.unwrap_or(all.len() - usize::from(typing));
        let mut context = Self {
            block: "",
            before: Vec::new(),
            on_line: 0,
            word_start: all.get(kept).map_or(offset, |(bytes, _)| bytes.start),
            call: None,
        };
        all.truncate(kept);

        // Each open bracket, with the token before it and the commas since.
        let (mut open, mut heading): (Vec<(&str, &str, usize)>, &str) = (Vec::new(), "");
        for (bytes, token) in all.into_iter().filter(|(_, token)| !is_comment(token)) {
            let at_margin = text[..bytes.start].ends_with(['\n', '\r']);
            let starts_item = BLOCKS.contains(&token)
                || matches!(token, "apply" | "calendar" | "import" | "adaptive");
            if starts_item
                && (open.is_empty() || at_margin)
                && context.before.last() != Some(&"apply")
                && (token != "adaptive" || at_margin)
            {
                (open, heading) = (Vec::new(), token);
                context.before.clear();
                context.on_line = 0;
            }
            match token {
                "{" | "(" | "[" => {
                    open.push((token, context.before.last().copied().unwrap_or(""), 0))
                }
                "}" => open
                    .truncate(open.iter().rposition(|&(bracket, ..)| bracket == "{").unwrap_or(0)),
                ")" | "]" => _ = open.pop_if(|(bracket, ..)| *bracket != "{"),
                "," => {
                    if let Some((.., commas)) = open.last_mut() {
                        *commas += 1;
                    }
                }
                _ => {}
            }
            context.before.push(token);
            context.on_line += usize::from(bytes.start >= line_start);
        }
        context.block = if BLOCKS.contains(&heading)
            && open.first().is_some_and(|&(bracket, ..)| bracket == "{")
        {
            heading
        } else {
            ""
        };
        context.call = open
            .iter()
            .rfind(|&&(bracket, ..)| bracket == "(")
            .map(|&(_, name, commas)| (name, commas));
        Some(context)
    }

    /// The token `back` places before the cursor, counted from 1.
    pub fn token(&self, back: usize) -> &'a str {
        self.before.len().checked_sub(back).map_or("", |index| self.before[index])
    }

    /// The token before the comma-separated names that end at the cursor.
    pub fn list_head(&self) -> &'a str {
        (0..).map(|names| self.token(2 * names + 1)).find(|&token| token != ",").unwrap_or("")
    }

    pub fn line(&self) -> &[&'a str] {
        &self.before[self.before.len() - self.on_line..]
    }

    /// The blocks of the workflow that are open at the cursor, the innermost last, and the one that
    /// was closed last.
    pub fn flow_blocks(&self) -> (Vec<Heading<'a>>, Heading<'a>) {
        let (mut open, mut closed, mut start) = (Vec::new(), Heading::default(), None);
        for (index, &token) in self.before.iter().enumerate() {
            match token {
                "{" => {
                    open.push(start.take().map_or(Heading::default(), |start| {
                        Heading::read(&self.before[start..index])
                    }))
                }
                "}" => (closed, start) = (open.pop().unwrap_or_default(), None),
                "optional" if start.is_none() && !self.is_a_name(index) => start = Some(index),
                _ if FLOW_BLOCKS.contains(&token) => start = Some(index),
                _ => {}
            }
        }
        (open, closed)
    }

    /// Whether the token before this one asks for a name, so that this one is no keyword.
    pub fn is_a_name(&self, index: usize) -> bool {
        let Some(before) = index.checked_sub(1).map(|before| self.before[before]) else {
            return false;
        };
        FLOW_BLOCKS.contains(&before)
            || matches!(before, "workflow" | "task" | "by" | "during" | "of" | "," | "(" | "=")
    }

    /// The variables and parameters introduced so far in this item.
    pub fn variables(&self) -> Vec<&'a str> {
        let (mut found, mut quantifying) = (Vec::new(), false);
        for (index, window) in self.before.windows(3).enumerate() {
            quantifying =
                window[1] == "all" || (quantifying && (window[1] == "," || window[2] == ","));
            let introduced = (quantifying && window[2] != ",")
                || (window[0].starts_with("has") && window[1] == "(")
                || self.before.get(index + 3) == Some(&":");
            if introduced && !found.contains(&window[2]) {
                found.push(window[2]);
            }
        }
        found
    }
}

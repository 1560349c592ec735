//! The grammar's rules in the user's words.

use super::Rule;
use std::sync::LazyLock;

static KEYWORDS: LazyLock<Vec<(Rule, String)>> = LazyLock::new(|| {
    let keyword = |&rule: &Rule| Some((rule, format!("{rule:?}").strip_prefix("kw_")?.to_owned()));
    Rule::all_rules().iter().filter_map(keyword).collect()
});

pub fn keywords() -> impl Iterator<Item = &'static str> {
    KEYWORDS.iter().map(|(_, word)| word.as_str()).chain(["inf", "A"])
}

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|(_, keyword)| keyword == word)
}

/// Whether the token is a word, and no keyword.
pub fn is_plain_word(token: &str) -> bool {
    token.starts_with(char::is_alphabetic) && !is_keyword(token)
}

/// Whether the word is a keyword that only ever carries an item on, and begins none.
pub fn continues_an_item(word: &str) -> bool {
    const OPENERS: [&str; 32] = [
        "import",
        "unit",
        "timezone",
        "window",
        "roles",
        "load",
        "exclusive",
        "calendar",
        "reb",
        "enable",
        "disable",
        "adaptive",
        "workflow",
        "task",
        "wait",
        "parallel",
        "branch",
        "sequence",
        "require",
        "await",
        "choice",
        "case",
        "optional",
        "repeat",
        "if",
        "for",
        "cannotStart",
        "cannotEnd",
        "policy",
        "template",
        "apply",
        "test",
    ];
    is_keyword(word) && !OPENERS.contains(&word)
}

/// The text of a rule that matches only one, in its ASCII spelling.
pub fn token(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::lbrace
        | Rule::roles_body
        | Rule::reb_body
        | Rule::flow_body
        | Rule::policy_body
        | Rule::test_body => "{",
        Rule::rbrace => "}",
        Rule::lbracket => "[",
        Rule::rbracket => "]",
        Rule::lparen => "(",
        Rule::rparen => ")",
        Rule::comma => ",",
        Rule::colon => ":",
        Rule::plus => "+",
        Rule::dash => "-",
        Rule::dots => "..",
        Rule::dot => ".",
        Rule::arrow => "|>",
        Rule::equals => "=",
        Rule::differs => "!=",
        Rule::infinity => "inf",
        _ => {
            return KEYWORDS
                .iter()
                .find(|(keyword, _)| *keyword == rule)
                .map(|(_, word)| word.as_str());
        }
    })
}

/// What the user could write where the parser wanted `rule`.
pub fn describe(rule: Rule) -> Option<String> {
    let phrase = match rule {
        // What may be left out is seldom what is missing.
        Rule::kw_pausing | Rule::in_role | Rule::every => return None,
        Rule::counted => "`of`",
        Rule::name | Rule::member | Rule::relation | Rule::parameter => "a name",
        Rule::role => "a role's name",
        Rule::string => "text in double quotes",
        Rule::module => "a module such as `std.duties`",
        Rule::number | Rule::index => "a whole number",
        Rule::duration => "a duration such as `2h`",
        Rule::range => "a duration or a range such as `[1h, 2h]`",
        Rule::moment | Rule::date => "a date such as `2026-03-02`",
        Rule::clock | Rule::clock_span => "a time such as `09:00`",
        Rule::schedule | Rule::weekly | Rule::days => "a calendar such as `Mon-Fri 09:00-17:00`",
        Rule::weekday => "a weekday, `Mon` to `Sun`",
        Rule::period => "`Years`, `Months`, `Weeks`, `Days`, `Hours` or `Minutes`",
        Rule::point => "a point such as `start(Task)`, `end(Task)` or `origin`",
        Rule::when => "a time such as `end(Task)` or `2h after end(Task)`",
        Rule::clause => "a time limit such as `before end(Task)`",
        Rule::condition | Rule::conjunction | Rule::negation | Rule::predicate => {
            "a condition such as `hasStarted(u, Task)`"
        }
        Rule::statement => "`for all`, `if`, `cannotStart` or `cannotEnd`",
        Rule::prohibition => "`cannotStart`, `cannotEnd`",
        Rule::event => "`enable` or `disable`",
        Rule::rounds => "the rounds, such as `3 times` or `at most 3 times`",
        Rule::sign_a => "`A(Task)`",
        Rule::kw_for => "`for all`",
        _ => return token(rule).map(|token| format!("`{token}`")),
    };
    Some(phrase.to_owned())
}

/// A well-formed item that starts with the keyword.
pub fn example(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "task" => "task Review [1h, 2h] by Clerk",
        "wait" => "wait [10min, 2h]",
        "parallel" => "parallel Checks { branch { … } branch { … } }",
        "sequence" => "sequence Checks { … }",
        "await" => "await Reply [1h, 3d]",
        "choice" => "choice Decision { case Approved { … } case Refused { … } }",
        "case" => "case Approved { … }",
        "optional" => "optional Escalation { … }",
        "repeat" => "repeat Rework at most 3 times { … }",
        "require" => "require end(Draw) to start(Give) in [0, 4h]",
        "enable" | "disable" => "enable Clerk during Mon-Fri 09:00-17:00",
        "calendar" => "calendar Office = Mon-Fri 09:00-17:00",
        "exclusive" => "exclusive Admin, Auditor",
        "window" => "window [2026-03-02, 2026-03-06]",
        "timezone" => "timezone \"Europe/London\"",
        "import" => "import std.duties",
        "workflow" => "workflow Loan { … }",
        "policy" => "policy FourEyes { … }",
        "template" => "template rest(first: task, pause: duration) { … }",
        "apply" => "apply separate(Prepare, Approve)",
        "at" => "at 9h Ana starts Review",
        "for" | "if" => "for all u if hasStarted(u, Prepare) then cannotStart(u, Approve)",
        _ => return None,
    })
}

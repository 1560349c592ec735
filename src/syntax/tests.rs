//! The formatter's four promises, and the parser on damaged text.

use super::*;
use crate::budget::Budget;
use crate::diagnostic::human;
use crate::testing::process::Process;
use crate::testing::{Generator, compile, compiled, configure, no_files, pick, seeds};
use fastrand::Rng;

const EVERY_FORM: &str = include_str!("../../tests/programs/every_form.pol");
const EVERY_ADAPTIVE_FORM: &str = include_str!("../../tests/programs/every_adaptive_form.pol");
const EVERY_HOURS_FORM: &str = include_str!("../../tests/programs/every_hours_form.pol");

fn sample(rng: &mut Rng) -> String {
    match rng.u8(..7) {
        6 => EVERY_HOURS_FORM.to_owned(),
        0 => EVERY_ADAPTIVE_FORM.to_owned(),
        1 | 2 => Process::random(rng, 6).text(),
        _ => fixed_sample(rng),
    }
}

/// A program in the language of the first release.
fn fixed_sample(rng: &mut Rng) -> String {
    if rng.u8(..3) == 0 {
        return EVERY_FORM.to_owned();
    }
    let mut generator = Generator::new(rng, 5, 60);
    generator.base() + &generator.policies(4)
}

fn leaves<'a>(node: &Node, text: &'a str, found: &mut Vec<&'a str>) {
    if node.children.is_empty() {
        found.push(&text[node.span.range()]);
    }
    for child in &node.children {
        leaves(child, text, found);
    }
}

/// The same tokens with random space and numbered comments between them.
fn scramble(text: &str, rng: &mut Rng) -> String {
    let mut words = Vec::new();
    leaves(&tree::parse(text, 0).unwrap(), text, &mut words);
    let gap = |(index, word): (usize, &str)| {
        let gap = pick(
            rng,
            &[" ", " ", " ", "  \t", "\u{A0}", "\n", "\n\n\n", " // note #\n", "\n\n// note #\n\n"],
        );
        format!("{}{word}", gap.replace('#', &index.to_string()))
    };
    words.into_iter().enumerate().map(gap).collect()
}

fn without_spans(shown: &str) -> String {
    let mut parts = shown.split("Span {");
    let first = parts.next().unwrap();
    first.to_owned() + &parts.map(|part| part.split_once('}').unwrap().1).collect::<String>()
}

/// The rules, the network and the teams, which are all that a fixed program means. For an adaptive
/// one, the whole of what was read, but not where.
fn meaning(text: &str) -> String {
    let file = parse(text, 0).file;
    if file.workflows[0].adaptive || text.contains("pausing") {
        let shown = format!("{file:?}");
        return without_spans(&shown);
    }
    let analysis = configure(text);
    let rules: Vec<String> = analysis
        .rules
        .all
        .iter()
        .map(|rule| rule.notation(analysis.program.workflow.as_ref().unwrap()))
        .collect();
    let teams = analysis.program.people.teams.iter();
    let teams: Vec<_> = teams.map(|team| (&team.roles, team.members.to_string())).collect();
    format!("{rules:?} {:?} {teams:?}", analysis.network())
}

#[test]
fn formatting_is_idempotent_and_keeps_comments_and_meaning() {
    for (seed, mut rng) in seeds(50) {
        let original = sample(&mut rng);
        let text = scramble(&original, &mut rng);
        let once = format(&text, 0, "\n")
            .unwrap_or_else(|errors| panic!("seed {seed}: {errors:?}\n{text}"));
        assert_eq!(format(&once, 0, "\n").unwrap(), once, "seed {seed}");
        // With all space taken out, each comment must still stand between the same two tokens.
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        assert_eq!(squeezed(&once), squeezed(&text), "seed {seed}");
        let trailing = |text: &str| {
            text.lines()
                .filter(|line| line.find("// note").is_some_and(|at| !line[..at].trim().is_empty()))
                .count()
        };
        assert_eq!(trailing(&once), trailing(&text), "seed {seed}");
        assert_eq!(meaning(&once), meaning(&original), "seed {seed}");
    }
}

#[test]
fn there_is_one_layout_whatever_the_spacing() {
    for text in [EVERY_FORM, EVERY_ADAPTIVE_FORM, EVERY_HOURS_FORM] {
        assert!(!compile(text).has_errors());
        assert_eq!(format(text, 0, "\n").unwrap(), text);
    }
    for (seed, mut rng) in seeds(100) {
        let text = if rng.bool() {
            Generator::new(&mut rng, 5, 60).base()
        } else {
            Process::random(&mut rng, 8).text()
        };
        assert_eq!(
            format(&text.replace('\n', " "), 0, "\n").unwrap(),
            format(&text.replace(", ", " ,\n"), 0, "\n").unwrap(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_block_stays_on_one_line_only_if_it_fits_and_has_no_comment() {
    let layout = |items: &str| {
        let text = format(&format!("workflow W {{ {items} }}"), 0, "\n").unwrap();
        text.lines().map(str::to_owned).collect::<Vec<_>>()[1..].join("|")
    };
    let name = "N".repeat(100 - "  if  { stop }".len());
    assert_eq!(layout(&format!("if {name} {{ stop }}")), format!("  if {name} {{ stop }}|}}"));
    assert_eq!(
        layout(&format!("if {name}N {{ stop }}")),
        format!("  if {name}N {{|    stop|  }}|}}")
    );
    assert_eq!(layout("if A { stop // why\n }"), "  if A {|    stop // why|  }|}");
    assert_eq!(
        layout("if A {} // why\n else { stop }"),
        "  if A {} // why|  else {|    stop|  }|}"
    );
}

#[test]
fn damaged_text_is_never_formatted_and_never_panics() {
    let mut refused = 0;
    for (seed, mut rng) in seeds(50) {
        let mut text = sample(&mut rng);
        for _ in 0..rng.usize(1..4) {
            let start = text.floor_char_boundary(rng.usize(..text.len()));
            let end = text.floor_char_boundary(start + rng.usize(..12));
            text.replace_range(
                start..end,
                pick(
                    &mut rng,
                    &[
                        "",
                        "",
                        "{",
                        "}",
                        "(",
                        "\"",
                        "“",
                        "é",
                        "\n",
                        " task ",
                        "If",
                        ",",
                        "-1",
                        "99999999999999999999",
                        "//",
                    ],
                ),
            );
        }
        // Games take too long to play five hundred.
        let analysis = if text.contains("adaptive") || text.contains("pausing") {
            compile(&text)
        } else {
            crate::analysis::check(compiled(&text), &no_files(), &Budget::unlimited())
        };
        let has_syntax_error = parse(&text, 0)
            .diagnostics
            .iter()
            .any(|error| matches!(error.code.name(), "syntax" | "unsupported" | "limit"));
        assert_eq!(format(&text, 0, "\n").is_err(), has_syntax_error, "seed {seed}:\n{text}");
        refused += usize::from(has_syntax_error);
        for diagnostic in &analysis.diagnostics {
            let shown = human::render(diagnostic, &analysis.program.sources, false);
            assert!(
                shown.contains('╭')
                    && !diagnostic.message.contains("kw_")
                    && !diagnostic.message.contains("bad_"),
                "seed {seed}:\n{shown}"
            );
            for fix in &diagnostic.fixes {
                assert_ne!(fix.apply(0, &text), text, "seed {seed}:\n{shown}");
            }
        }
    }
    assert!(refused > 25, "{refused}");
}

const RELEASED_KEYWORDS: &str = "\
    import unit seconds minutes hours days timezone window roles load inherits calendar all \
    Years Months Weeks Days Hours Minutes daily Mon Tue Wed Thu Fri Sat Sun reb enable disable \
    during with from until priority workflow task by system wait parallel split join branch \
    sequence require to in origin start end policy overrides template tasks duration apply else \
    for if then cannotStart cannotEnd before strictly after at except or and not hasStarted \
    hasEnded hasExecuted precedes concurrent test starts ends cannot inf A";

/// Every node's rule and its number of children.
fn shape(node: &Node, found: &mut Vec<(Rule, usize)>) {
    found.push((node.rule, node.children.len()));
    for child in &node.children {
        shape(child, found);
    }
}

fn with_other_names(node: &Node, text: &str, name: &mut impl FnMut() -> &'static str) -> String {
    match node.rule {
        Rule::name | Rule::member => name().to_owned(),
        _ if node.children.is_empty() => text[node.span.range()].to_owned(),
        _ => {
            let parts = node.children.iter().map(|child| with_other_names(child, text, name));
            parts.collect::<Vec<_>>().join(" ")
        }
    }
}

#[test]
fn a_later_keyword_is_a_name_wherever_the_first_release_took_one() {
    let is_later = |word: &&str| {
        !RELEASED_KEYWORDS.split(' ').any(|released| released == *word)
            && !matches!(*word, "choice" | "case" | "repeat") // These were reserved from the start.
    };
    let later: Vec<&'static str> = words::keywords().filter(is_later).collect();
    assert!(later.contains(&"await") && later.contains(&"adaptive"));
    for (seed, mut rng) in seeds(60) {
        let original = fixed_sample(&mut rng);
        let root = tree::parse(&original, 0).unwrap();
        // A few words at a time, so that each often stands beside each.
        let few = [0, 1].map(|_| later[rng.usize(..later.len())]);
        let renamed = with_other_names(&root, &original, &mut || few[rng.usize(..2)]);
        for text in [scramble(&renamed, &mut rng), renamed] {
            let (mut before, mut after) = (Vec::new(), Vec::new());
            shape(&root, &mut before);
            shape(&tree::parse(&text, 0).unwrap(), &mut after);
            assert!(before == after, "seed {seed}:\n{text}");
            assert_eq!(parse(&text, 0).diagnostics, [], "seed {seed}");
        }
    }
}

#[test]
fn nested_blocks_are_not_parsed_twice() {
    // Twice for each level would be 2^60 times.
    let headings = [
        ("if C {", "}", 0),
        ("if C = A {} else {", "}", 0),
        ("if C {", "} else {}", 0),
        ("optional {", "}", 0),
        ("optional O {", "}", 0),
        ("repeat R at most 2 times {", "}", 0),
        ("choice C {", "}", 0),
        ("case A {", "}", 0),
        ("if C {", "} else", 60),
        ("if C {} else if D {", "}", 60),
        ("if amount > 5 {", "}", 60),
        ("repeat max 3 {", "}", 60),
        ("while x {", "}", 60),
    ];
    for (open, close, errors) in headings {
        let [open, close] = [open, close].map(|line| format!("{line}\n").repeat(60));
        let text = format!("workflow W {{\n{open}task T 1 by R\n{close}}}");
        assert_eq!(parse(&text, 0).diagnostics.len(), errors, "{text}");
    }
}

#[test]
fn the_words_for_hours_are_keywords_only_where_no_name_could_stand() {
    let text = "roles { A: x, exclusive B: y, exclusive A, B, exclusive, of inherits A }
        reb { enable x in A during daily }
        workflow W {
          task pausing 1 pausing by pausing
          require origin to end(of) in 1 of of
          stop
        }";
    let Parsed { file, diagnostics } = parse(text, 0);
    assert_eq!(diagnostics, []);
    let [_, _, ast::RoleItem::Exclusive { roles, .. }, _] = &file.roles[..] else {
        panic!("{:?}", file.roles)
    };
    assert_eq!(roles.iter().map(|role| &role.text).collect::<Vec<_>>(), ["A", "B", "exclusive"]);
    assert_eq!(file.rebs[0].events[0].in_role.as_ref().unwrap().text, "A");
    let [
        ast::Flow::Task { pausing: Some(_), .. },
        ast::Flow::Require { of: Some((_, clause)), .. },
        ast::Flow::Jump { .. },
    ] = &file.workflows[0].block.items[..]
    else {
        panic!("{:?}", file.workflows)
    };
    assert_eq!(&text[clause.range()], "of of");
}

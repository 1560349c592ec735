//! Each policy's text, beside the rules that it became.

use super::markup::{code, name, prose};
use super::page::Page;
use crate::policy::{Rule, id};
use crate::source::text::{count, escape_markup as escape, shorten};

/// Rules shown at once for a policy, and in all; the others are folded away, or only counted.
const OPEN: usize = 6;
const MOST: usize = 500;

impl Page<'_> {
    pub(super) fn rules(&self) -> String {
        let (program, rules) = (&self.analysis.program, &self.analysis.rules.all);
        if program.policies.is_empty() {
            return "<p class=\"quiet\">The program has no policies.</p>\n".to_owned();
        }
        let section = |(index, policy): (usize, &crate::program::policies::Policy)| {
            let own = rules.partition_point(|rule| rule.policy < index)
                ..rules.partition_point(|rule| rule.policy <= index);
            let items = |numbers: std::ops::Range<usize>| {
                numbers.map(|number| self.rule(number, &rules[number])).collect::<String>()
            };
            let (open, shown) = (own.end.min(own.start + OPEN), own.end.min(own.start + MOST));
            let mut list = if own.is_empty() {
                "<p class=\"quiet\">No rules.</p>".to_owned()
            } else {
                format!("<ul>\n{}</ul>", items(own.start..open))
            };
            if open < own.end {
                let rest = if shown < own.end {
                    "<p class=\"quiet\"><code>polc compile</code> lists them all.</p>"
                } else {
                    ""
                };
                list += &format!(
                    "<details><summary>{}</summary><ul>\n{}</ul>{rest}</details>",
                    count(own.end - open, "more rule"),
                    items(open..shown)
                );
            }
            let text: Vec<String> = shorten(program.sources.text(policy.extent), 4000)
                .lines()
                .map(|line| code(&line.replace('\t', "  ")))
                .collect();
            let (name, place) = (name(&policy.name), escape(&program.sources.place(policy.extent)));
            format!(
                "<article class=\"policy\">\n<div><h3>{name} <small>{place}</small></h3><pre>{}</pre></div>\n<div>{list}</div>\n</article>\n",
                text.join("\n")
            )
        };
        program.policies.iter().enumerate().map(section).collect()
    }

    fn rule(&self, number: usize, rule: &Rule) -> String {
        let sentence =
            prose(&rule.sentence(&rule.targets, self.workflow, &self.analysis.program.clock));
        format!(
            "<li><b>{}</b> {sentence}<small><code>{}</code></small></li>\n",
            id(number),
            code(&shorten(&rule.notation(self.workflow), 400))
        )
    }
}

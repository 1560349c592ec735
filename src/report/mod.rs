//! One self-contained HTML page. It has no script, and every word of the user's is escaped.

mod arrivals;
mod away;
mod axis;
mod blame;
mod chart;
mod findings;
mod flow;
mod losing_run;
mod markup;
mod page;
mod requires;
mod rules;
mod schedule;
mod signs;
mod timeline;

#[cfg(test)]
mod tests;

use crate::analysis::Analysis;
use crate::program::Workflow;
use crate::source::text::{count, escape_markup as escape};
use page::Page;

pub fn page(analysis: &Analysis, workflow: &Workflow) -> String {
    let page = Page::new(analysis, workflow);
    let program = &analysis.program;
    let badge = |(verdict, quality): (Option<bool>, &str)| match verdict {
        Some(true) => format!("<li class=\"yes\">✓ {quality}</li>"),
        Some(false) => format!("<li class=\"no\">✗ not {quality}</li>"),
        None => format!("<li>{quality}: not decided</li>"),
    };
    let badges = [
        (analysis.rules.safe, "safe"),
        (analysis.timing.controllable(), "controllable"),
        (analysis.staffing.staffable(), "staffable"),
    ]
    .map(badge)
    .concat();
    let window = program.window.map(|window| {
        format!(
            "{} ({})",
            program.clock.range(0, Some(window.period.to - window.period.from)),
            program.clock.zone.name()
        )
    });
    let sizes = [
        (workflow.tasks.len(), "task"),
        (program.people.users.len(), "user"),
        (analysis.rules.all.len(), "rule"),
    ]
    .map(|(number, noun)| count(number, noun));
    let facts: Vec<String> =
        [program.sources.get(0).name()].into_iter().chain(sizes).chain(window).collect();
    let sections = [
        ("Findings", Some(page.findings())),
        ("Workflow", Some(flow::flow(&page))),
        ("Arrivals", arrivals::arrivals(&page)),
        ("Timeline", Some(timeline::timeline(&page).html())),
        ("Policies and their rules", Some(page.rules())),
    ];
    let (mut links, mut main) = (Vec::new(), String::new());
    for (title, body) in sections {
        let Some(body) = body else { continue };
        let anchor = title.split(' ').next().unwrap_or(title).to_lowercase();
        links.push(format!("<a href=\"#{anchor}\">{title}</a>"));
        main += &format!("<section id=\"{anchor}\">\n<h2>{title}</h2>\n{body}</section>\n");
    }
    let contents = links.join(" · ");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n\
         <title>{name}: polc report</title>\n<style>\n{style}</style>\n</head>\n<body{dense}>\n\
         <header>\n<h1>{name}</h1>\n<ul class=\"verdicts\">{badges}</ul>\n<p class=\"quiet\">{facts}</p>\n<nav>{contents}</nav>\n</header>\n\
         <main>\n{main}</main>\n</body>\n</html>\n",
        name = escape(&workflow.name),
        dense = if workflow.tasks.len() > 40 { " class=\"dense\"" } else { "" },
        style =
            concat!(include_str!("style.css"), include_str!("flow.css"), include_str!("chart.css")),
        facts = markup::code(&facts.join(" · ")),
    )
}

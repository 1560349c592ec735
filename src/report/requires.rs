//! The `require`s: a numbered list, and a tag in the diagram at each end of each.

use super::markup::{point, quotation, range_in, side};
use super::page::Page;
use crate::program::PointId;
use rustc_hash::FxHashMap;

/// The tags shown for one point; the others are counted.
const MOST_TAGS: usize = 4;

pub struct Tags(FxHashMap<PointId, Vec<String>>);

impl Tags {
    pub fn new(page: &Page) -> Self {
        let mut tags: FxHashMap<PointId, Vec<String>> = FxHashMap::default();
        for (number, (limit, from, to)) in (1..).zip(page.workflow.requires()) {
            let class = page.blame.class(page.workflow.limit(limit).span);
            for (point, word) in [(from, "from"), (to, "to")] {
                let place = match side(page.workflow, point) {
                    Some(side) => format!("its {}", side.word()),
                    None => "origin".to_owned(),
                };
                tags.entry(point).or_default().push(format!(
                    "<a class=\"tag{class}\" href=\"#limit{number}\">L{number} {word} {place}</a>"
                ));
            }
        }
        Self(tags)
    }

    pub fn at(&self, points: impl IntoIterator<Item = PointId>) -> String {
        let mut html = String::new();
        for point in points {
            let Some(tags) = self.0.get(&point) else { continue };
            html += &tags[..tags.len().min(MOST_TAGS)].concat();
            if tags.len() > MOST_TAGS {
                html += &format!("<span class=\"tag\">{} more</span>", tags.len() - MOST_TAGS);
            }
        }
        if html.is_empty() { html } else { format!("<span class=\"tags\">{html}</span>") }
    }
}

pub fn list(page: &Page) -> String {
    let mut items = String::new();
    for (number, (limit, from, to)) in (1..).zip(page.workflow.requires()) {
        let limit = page.workflow.limit(limit);
        let [from, to] = [from, to].map(|end| point(page.workflow, end));
        let of = limit.of.as_ref().map(|of| quotation(page.analysis.program.sources.text(of.span)));
        let of = of.map_or(String::new(), |of| format!(" {of}"));
        items += &format!(
            "<li id=\"limit{number}\"><span class=\"tag{}\">L{number}</span> from <code>{from}</code> to <code>{to}</code>: {}{of}</li>\n",
            page.blame.class(limit.span),
            range_in(limit.range, |seconds| limit.show(seconds))
        );
    }
    if items.is_empty() {
        return items;
    }
    format!("<p>It also requires:</p>\n<ul class=\"requires\">\n{items}</ul>\n")
}

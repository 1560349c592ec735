//! The workflow as a diagram. The browser lays it out, so a long one wraps like text.
//!
//! A lane is a row of steps along one wire. A choice, an `if` and a parallel block are gateways: a
//! diamond, and a lane for each way. A repeat and a sequence are frames. A jump ends its lane, and
//! links to where it leads.

use super::markup::{bare_name, legend, name, quotation, range, range_in};
use super::page::Page;
use super::requires::{self, Tags};
use super::signs::Sign;
use crate::ids::AwaitId;
use crate::program::{
    BlockId, BlockKind, Item, Jump, LimitId, ORIGIN, Parallel, PointId, PointKind, TaskId, Workflow,
};
use crate::source::Span;
use crate::source::text::{count, list};
use crate::syntax::ast::{JumpKind, Rounds};
use std::collections::BTreeSet;

/// A parallel block with more branches than this sets them side by side.
const MOST_STACKED: usize = 8;
/// Wires take room, so a gateway with more levels of blocks inside it is drawn as an outline.
const MOST_WIRED_LEVELS: usize = 2;
/// How many blocks are indented inside one another, on a narrow screen and on any.
const MOST_INDENTS: [usize; 2] = [3, 8];

/// A part of the diagram.
#[derive(Default)]
struct Drawn {
    html: String,
    /// Every run jumps out of it, so no wire leads on.
    is_dead_end: bool,
    /// How deep gateways and frames nest in it.
    levels: usize,
}

impl Drawn {
    fn plain(html: String) -> Self {
        Self { html, ..Self::default() }
    }
}

struct Diagram<'a> {
    page: &'a Page<'a>,
    workflow: &'a Workflow,
    tags: Tags,
    /// The signs drawn so far, for the legend.
    signs: BTreeSet<Sign>,
    /// The blocks that the `leave`s so far lead to the end of.
    left: BTreeSet<BlockId>,
    /// The gateways and frames around what is being drawn.
    depth: usize,
    shows_a_taken_way: bool,
}

pub fn flow(page: &Page) -> String {
    let mut diagram = Diagram {
        page,
        workflow: page.workflow,
        tags: Tags::new(page),
        signs: BTreeSet::new(),
        left: BTreeSet::new(),
        depth: 0,
        shows_a_taken_way: false,
    };
    let (lane, requires) = (diagram.whole(), requires::list(page));
    let mut keys = Vec::new();
    for sign in diagram.signs {
        keys.push((sign.svg(), sign.meaning()));
    }
    if lane.contains(" conflict\"") {
        keys.push(("<span class=\"tag conflict\"></span>".to_owned(), "part of the cause"));
    }
    if diagram.shows_a_taken_way {
        keys.push(("<span class=\"case taken\"></span>".to_owned(), "taken in the losing run"));
    }
    format!("{}<div class=\"flow\">{lane}</div>\n{requires}", legend(&keys))
}

fn step(html: &str) -> String {
    format!("<div class=\"step\"><i class=\"arrow\"></i>{html}</div>\n")
}

fn anchor(block: BlockId) -> String {
    format!("block{}", block.index())
}

impl Diagram<'_> {
    fn sign(&mut self, sign: Sign) -> String {
        self.signs.insert(sign);
        sign.svg()
    }

    fn whole(&mut self) -> String {
        let root = self.workflow.block(BlockId::WORKFLOW);
        let is_own = |point: &PointId| {
            matches!(self.workflow.point(*point).kind, PointKind::Block(BlockId::WORKFLOW, _))
        };
        let first_tags = self.tags.at([ORIGIN].into_iter().chain(root.start.filter(is_own)));
        let last_tags = self.tags.at(root.end.filter(is_own));
        let start = self.sign(Sign::Start);
        let mut html = format!("<div class=\"terminal\">{start}{first_tags}</div>\n");
        let (steps, lane) = self.steps(BlockId::WORKFLOW);
        html.extend(steps.iter().map(|html| step(html)));
        let end = format!("<div class=\"terminal\">{}{last_tags}</div>", self.sign(Sign::End));
        if !lane.is_dead_end {
            html += &step(&end);
        } else if !last_tags.is_empty() {
            html += &end;
        }
        format!("<div class=\"lane\">\n{html}</div>")
    }

    /// Each item of a block, and what they come to together.
    fn steps(&mut self, block: BlockId) -> (Vec<String>, Drawn) {
        let (mut steps, mut all) = (Vec::new(), Drawn::default());
        for &item in &self.workflow.block(block).items {
            let drawn = match item {
                Item::Task(task) => Drawn::plain(self.task(task)),
                Item::Await(event) => Drawn::plain(self.event(event)),
                Item::Wait(limit) => Drawn::plain(self.wait(limit)),
                Item::Jump(jump) => Drawn { html: self.jump(jump), is_dead_end: true, levels: 0 },
                Item::Block(inner) => self.block(inner),
            };
            steps.push(drawn.html);
            all.is_dead_end |= drawn.is_dead_end;
            all.levels = all.levels.max(drawn.levels);
        }
        (steps, all)
    }

    /// A block's items after a label. Its wire goes on to the far side, unless it ends in a jump.
    fn lane(&mut self, block: BlockId, label: &str) -> Drawn {
        let (mut steps, mut lane) = self.steps(block);
        let wire = if lane.is_dead_end { "" } else { "<i class=\"onward\"></i>" };
        let last = steps.pop();
        lane.html = format!("<div class=\"lane\">{label}\n");
        lane.html.extend(steps.iter().map(|html| step(html)));
        lane.html += &match last {
            Some(html) => step(&(html + wire)),
            None => wire.to_owned(),
        };
        lane.html += "</div>";
        lane
    }

    fn task(&self, id: TaskId) -> String {
        let (task, people) = (self.workflow.task(id), &self.page.analysis.program.people);
        let (class, by) = if task.automatic {
            (" automatic", "system".to_owned())
        } else {
            ("", list(people.role_names(&people.team(task.team).roles).map(name), "or"))
        };
        let pausing = if task.pausing { ", pausing" } else { "" };
        format!(
            "<div class=\"task{class}{}\"><b>{}</b><small>{}{pausing} · {by}</small>{}</div>",
            self.page.blame.class(task.span),
            bare_name(&task.name),
            range_in(task.range, |seconds| task.show(seconds)),
            self.tags.at([task.start, task.end()])
        )
    }

    fn event(&mut self, id: AwaitId) -> String {
        let (event, program) = (self.workflow.event(id), &self.page.analysis.program);
        let mut when = format!("after {}", range(event.range));
        if event.during.is_some() {
            let rest = Span { start: event.range.span.end, ..event.span };
            when += &format!(", {}", quotation(program.sources.text(rest)));
        }
        format!(
            "<div class=\"event{}\">{}<div><b>{}</b><small>{when}</small>{}</div></div>",
            self.page.blame.class(event.span),
            self.sign(Sign::Event),
            bare_name(&event.name),
            self.tags.at([event.start, event.end()])
        )
    }

    fn wait(&mut self, id: LimitId) -> String {
        let limit = self.workflow.limit(id);
        format!(
            "<div class=\"wait{}\">{}<small>{}</small></div>",
            self.page.blame.class(limit.span),
            self.sign(Sign::Wait),
            range(limit.range)
        )
    }

    fn jump(&mut self, jump: Jump) -> String {
        let target = &self.workflow.block(jump.target).name;
        let link = format!("<a href=\"#{}\">{}</a>", anchor(jump.target), name(target));
        let (sign, leads) = match jump.kind {
            JumpKind::Again => (Sign::Repeat, format!("next round of {link}")),
            JumpKind::Leave => {
                self.left.insert(jump.target);
                (Sign::Leave, format!("to the end of {link}"))
            }
            JumpKind::Stop => (Sign::End, "the run ends".to_owned()),
        };
        format!(
            "<div class=\"jump\">{}<div><b>{}</b><small>{leads}</small></div></div>",
            self.sign(sign),
            jump.kind.word()
        )
    }

    fn block(&mut self, id: BlockId) -> Drawn {
        self.depth += 1;
        let mut drawn = match self.workflow.block(id).kind {
            BlockKind::Parallel(parallel) => self.parallel(id, parallel),
            BlockKind::Choice => self.choice(id),
            BlockKind::Optional => self.optional(id),
            BlockKind::If { choice, outcome } => self.conditional(id, choice, outcome),
            BlockKind::Repeat { rounds, has_again } => self.repeat(id, rounds, has_again),
            _ => self.frame(id, "", ""),
        };
        self.depth -= 1;
        drawn.is_dead_end &= !self.left.contains(&id);
        drawn.levels += 1;
        drawn
    }

    /// The tags at those points of a block that it shares with none of its items.
    fn own_tags(&self, id: BlockId) -> String {
        let block = self.workflow.block(id);
        let (split, join) = match block.kind {
            BlockKind::Parallel(parallel) => (Some(parallel.split), Some(parallel.join)),
            _ => (None, None),
        };
        let mut points: Vec<_> =
            [block.start, split, join, block.end].into_iter().flatten().collect();
        points.retain(|&point| matches!(self.workflow.point(point).kind, PointKind::Block(owner, _) if owner == id));
        self.tags.at(points)
    }

    fn title(&self, id: BlockId) -> String {
        format!("<b>{}</b>", bare_name(&self.workflow.block(id).name))
    }

    /// The class of a block that may not be indented, and the line that then shows where it ends.
    fn flush(&self, id: BlockId, levels: usize) -> (&'static str, String) {
        let [narrow, any] = MOST_INDENTS;
        if self.depth <= narrow {
            return ("", String::new());
        }
        let class =
            if self.depth > any && levels > MOST_WIRED_LEVELS { " deep flush" } else { " deep" };
        let block = self.workflow.block(id);
        let what = match block.kind {
            BlockKind::If { choice, .. } => {
                format!("if {}", name(&self.workflow.block(choice).name))
            }
            _ if block.name.is_empty() => "the sequence".to_owned(),
            _ => name(&block.name),
        };
        (class, format!("<small class=\"foot\">end of {what}</small>"))
    }

    fn repeat(&mut self, id: BlockId, rounds: Rounds, has_again: bool) -> Drawn {
        let number = count(rounds.count as usize, "round");
        let detail = match (rounds.at_most, has_again) {
            (false, _) => number,
            (true, false) => format!("at most {number}"),
            (true, true) => format!("at most {number}; only <i>again</i> goes round"),
        };
        let sign = self.sign(Sign::Repeat);
        self.frame(id, &sign, &format!("<small>{detail}</small>"))
    }

    fn frame(&mut self, id: BlockId, sign: &str, detail: &str) -> Drawn {
        let block = self.workflow.block(id);
        let mut lane = self.lane(id, "");
        let (flush, foot) = self.flush(id, lane.levels);
        lane.html = format!(
            "<div class=\"frame {}{flush}\" id=\"{}\"><div class=\"caption{}\">{sign}{}{detail}{}</div>\n{}{foot}</div>",
            if block.is_repeat() { "repeat" } else { "sequence" },
            anchor(id),
            self.page.blame.class(block.heading),
            if block.name.is_empty() { "<b>sequence</b>".to_owned() } else { self.title(id) },
            self.own_tags(id),
            lane.html
        );
        lane
    }

    fn case_label(&mut self, html: &str, is_taken: bool) -> String {
        self.shows_a_taken_way |= is_taken;
        format!("<span class=\"case{}\">{html}</span>", if is_taken { " taken" } else { "" })
    }

    fn empty_way(&mut self, html: &str, is_taken: bool) -> Drawn {
        let label = self.case_label(html, is_taken);
        Drawn::plain(format!("<div class=\"lane\">{label}<i class=\"onward\"></i></div>"))
    }

    fn choice(&mut self, id: BlockId) -> Drawn {
        let mut ways = Vec::new();
        for (outcome, case) in self.workflow.block(id).children().enumerate() {
            let is_taken = self.page.blame.is_taken(id, outcome);
            let label = self.case_label(&name(&self.workflow.block(case).name), is_taken);
            ways.push(self.lane(case, &label));
        }
        self.gateway(id, Sign::Choice, &self.title(id), ways)
    }

    fn optional(&mut self, id: BlockId) -> Drawn {
        let label = self.case_label("yes", self.page.blame.is_taken(id, 0));
        let ways =
            vec![self.lane(id, &label), self.empty_way("no", self.page.blame.is_taken(id, 1))];
        // A name that polc made up has the word in it already.
        let block = self.workflow.block(id);
        let word =
            if block.span.start == block.heading.start { "" } else { "<small>optional</small>" };
        self.gateway(id, Sign::Choice, &(self.title(id) + word), ways)
    }

    fn conditional(&mut self, id: BlockId, choice: BlockId, outcome: usize) -> Drawn {
        let mut ways = Vec::new();
        let mut arms = self.workflow.block(id).children();
        for word in ["yes", "no"] {
            let label = self.case_label(word, false);
            ways.push(match arms.next() {
                Some(arm) => self.lane(arm, &label),
                None => self.empty_way(word, false),
            });
        }
        let asked = self.workflow.block(choice);
        let answer = match asked.children().nth(outcome) {
            Some(case) if matches!(asked.kind, BlockKind::Choice) => {
                name(&self.workflow.block(case).name)
            }
            _ => "taken".to_owned(),
        };
        let label = format!(
            "<span>if <a href=\"#{}\">{}</a> was {answer}</span>",
            anchor(choice),
            name(&asked.name)
        );
        self.gateway(id, Sign::If, &label, ways)
    }

    fn parallel(&mut self, id: BlockId, parallel: Parallel) -> Drawn {
        let block = self.workflow.block(id);
        let mut ways = Vec::new();
        for branch in block.children() {
            let mut label = String::new();
            if !self.workflow.block(branch).name.is_empty() {
                label = format!(
                    "<span class=\"case branch\" id=\"{}\">{}{}</span>",
                    anchor(branch),
                    name(&self.workflow.block(branch).name),
                    self.own_tags(branch)
                );
            }
            ways.push(self.lane(branch, &label));
        }
        let mut label = format!(
            "<small class=\"name{}\">{}</small>",
            self.page.blame.class(block.span),
            name(&block.name)
        );
        for limit in [parallel.until_split, parallel.until_end].into_iter().flatten() {
            let limit = self.workflow.limit(limit);
            label += &format!(
                "<small class=\"range{}\">{} {}</small>",
                self.page.blame.class(limit.span),
                limit.kind.word(),
                range(limit.range)
            );
        }
        // A jump never crosses out of a branch, so every branch comes to the join.
        Drawn { is_dead_end: false, ..self.gateway(id, Sign::Parallel, &label, ways) }
    }

    fn gateway(&mut self, id: BlockId, sign: Sign, label: &str, ways: Vec<Drawn>) -> Drawn {
        let levels = ways.iter().map(|way| way.levels).max().unwrap_or(0);
        let last_joined = ways.iter().rposition(|way| !way.is_dead_end);
        let layout = if sign == Sign::Parallel && ways.len() > MOST_STACKED && levels == 0 {
            " wide"
        } else if levels <= MOST_WIRED_LEVELS {
            " wired"
        } else {
            ""
        };
        let (flush, foot) = self.flush(id, levels);
        let svg = self.sign(sign);
        let mut html = format!(
            "<div class=\"gateway{layout}{flush}\" id=\"{}\"><div class=\"split\">{svg}{label}{}</div>\n<div class=\"ways\">\n",
            anchor(id),
            self.own_tags(id)
        );
        for (index, way) in ways.iter().enumerate() {
            // The wire on which the ways meet again runs down past every way before the last to join it.
            let class = match last_joined {
                Some(last) if index < last => " passed",
                Some(last) if index == last => " passed last",
                _ => "",
            };
            html += &format!("<div class=\"way{class}\">{}</div>\n", way.html);
        }
        html += "</div>";
        if sign == Sign::Parallel {
            html += &format!("<div class=\"join\">{svg}</div>");
        }
        Drawn { html: html + &foot + "</div>", is_dead_end: last_joined.is_none(), levels }
    }
}

//! Network files: CSTNU Tool's GraphML, the plain text format, HEATlab's JSON, and DOT.

mod dot;
mod graphml;
mod heatlab;
mod plain;
mod portable;

#[cfg(test)]
mod tests;

use super::{Conflict, Constraint, Edge, Link, Network, Point};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::{count, quote};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// CSTNU Tool's GraphML
    Graphml,
    /// The plain text format of .stnu files
    Plain,
    /// HEATlab's JSON
    Json,
    /// A Graphviz picture
    Dot,
}

/// A network with a name for each point.
#[derive(Clone, Debug, Default)]
pub struct Named {
    pub network: Network,
    pub names: Vec<String>,
    /// The weights count units of 10 to the minus this.
    pub decimals: u32,
}

/// A network, and where in its file each constraint stands.
#[derive(Debug, Default)]
pub struct Located {
    pub named: Named,
    edges: Vec<Span>,
    links: Vec<[Span; 2]>,
}

/// `from` comes at least `-weight` after `to`, the start of a link, unless that link's `end` comes first.
#[derive(Clone, Copy)]
struct Wait {
    from: Point,
    to: Point,
    end: Point,
    weight: i64,
    span: Span,
}

type Read<T> = Result<T, Box<Diagnostic>>;

fn invalid<T>(message: impl Into<String>, span: Span) -> Read<T> {
    Err(Box::new(Diagnostic::new(Code::InvalidNetwork, message, span, "here")))
}

/// The span of a slice of the file.
fn span_of(part: &str, text: &str) -> Span {
    let start = (part.as_ptr() as usize).saturating_sub(text.as_ptr() as usize).min(text.len());
    Span::new(0, start, (start + part.len()).min(text.len()))
}

fn integer(word: &str, span: Span) -> Read<i64> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    match word.strip_suffix(".0").unwrap_or(word).parse::<i64>() {
        Ok(value) if value != i64::MIN => Ok(value),
        Err(error) if !matches!(error.kind(), PosOverflow | NegOverflow) => {
            invalid(format!("{} is not a whole number", quote(word)), span)
        }
        _ => Err(too_heavy(span)),
    }
}

/// Whether an edge's weight says that it limits nothing.
fn is_unbounded(word: &str) -> bool {
    matches!(word, "∞" | "inf")
}

fn too_heavy(span: Span) -> Box<Diagnostic> {
    let message = format!(
        "this weight times the number of points is more than {}",
        limits::WEIGHT_TIMES_POINTS
    );
    Box::new(
        Diagnostic::new(Code::Limit, message, span, "too large to add up exactly")
            .help("use a larger unit, and leave out edges that stand for no limit"),
    )
}

/// Reads one of the formats.
pub struct Reader(fn(&str) -> Read<Located>);

impl Reader {
    pub fn read(&self, text: &str) -> Read<Located> {
        self.0(text).and_then(Located::validated)
    }
}

/// The reader for `text`, or nothing if it does not look like a network file.
pub fn reader(text: &str) -> Option<Reader> {
    let read = match text.trim_start().as_bytes().first()? {
        b'<' => graphml::read,
        b'{' => heatlab::read,
        _ if plain::is_plain(text) => plain::read,
        _ => return None,
    };
    Some(Reader(read))
}

/// The file's text, and what CSTNU Tool will not accept in it.
pub fn write(named: &Named, format: Format) -> (String, Option<&'static str>) {
    let portable = |fixed_links: bool| portable::Portable::new(named, fixed_links);
    match format {
        Format::Graphml => portable(true).write(graphml::write, None),
        Format::Plain => {
            let zero = named.network.links.iter().any(|link| link.low == 0 && link.high > 0);
            portable(false).write(
                plain::write,
                zero.then_some("CSTNU Tool reads a lower bound of 0 only from GraphML"),
            )
        }
        Format::Json => (heatlab::write(named), None),
        Format::Dot => (dot::write(named), None),
    }
}

/// The edges as one range for each pair of points, from the lower-numbered to the higher.
fn ranges(
    edges: impl Iterator<Item = Edge>,
) -> impl Iterator<Item = ((Point, Point), Option<i64>, Option<i64>)> {
    let mut lightest: std::collections::BTreeMap<(Point, Point), [Option<i64>; 2]> =
        Default::default();
    for Edge { from, to, weight } in edges {
        let side =
            &mut lightest.entry((from.min(to), from.max(to))).or_default()[usize::from(from <= to)];
        *side = Some(side.map_or(weight, |known| known.min(weight)));
    }
    lightest.into_iter().map(|(ends, [back, forward])| (ends, back.map(|weight| -weight), forward))
}

/// Gives points their numbers as a file declares them.
#[derive(Default)]
struct Points<'a> {
    numbers: FxHashMap<Cow<'a, str>, Point>,
    names: Vec<String>,
}

impl<'a> Points<'a> {
    fn declare(&mut self, name: Cow<'a, str>, span: Span) -> Read<Point> {
        let point = self.names.len() as Point;
        self.names.push(name.to_string());
        match self.numbers.insert(name, point) {
            Some(first) => invalid(
                format!("the point {} is declared twice", quote(&self.names[first as usize])),
                span,
            ),
            None => Ok(point),
        }
    }

    /// The origin, `Z`, need not be declared.
    fn get(&mut self, name: &str, span: Span) -> Read<Point> {
        match self.numbers.get(name) {
            Some(&point) => Ok(point),
            None if name == "Z" => self.declare(Cow::Borrowed("Z"), span),
            None => invalid(format!("the point {} is not declared", quote(name)), span),
        }
    }
}

impl Named {
    /// A weight as the file would write it.
    pub fn number(&self, weight: i64) -> String {
        let unit = 10u64.pow(self.decimals);
        let (sign, size) = (if weight < 0 { "-" } else { "" }, weight.unsigned_abs());
        let fraction = format!(".{:01$}", size % unit, self.decimals as usize);
        format!("{sign}{}{}", size / unit, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Located {
    fn edge(&mut self, from: Point, to: Point, weight: i64, span: Span) {
        self.named.network.edges.push(Edge { from, to, weight });
        self.edges.push(span);
    }

    fn link(&mut self, link: Link, spans: [Span; 2]) {
        self.named.network.links.push(link);
        self.links.push(spans);
    }

    /// Adds each wait as the edge that means the same. All links must be there.
    fn add_waits(&mut self, waits: &[Wait]) -> Read<()> {
        let links: FxHashMap<Point, Link> =
            self.named.network.links.iter().map(|&link| (link.end, link)).collect();
        for &Wait { from, to, end, weight, span } in waits {
            let Some(link) = links.get(&end).filter(|link| link.start == to) else {
                return invalid("a wait must lead to the start of the link that it names", span);
            };
            if weight >= -link.low {
                // The end cannot come first.
                self.edge(from, to, weight, span);
            } else {
                // Waiting w after the start, unless the end comes first, is coming at most
                // high - w before the end.
                self.edge(from, end, link.high.saturating_add(weight).max(0), span);
            }
        }
        Ok(())
    }

    fn with_points(mut self, points: Points) -> Self {
        (self.named.network.points, self.named.network.origin) =
            (points.names.len(), points.numbers.get("Z").copied());
        self.named.names = points.names;
        self
    }

    fn name(&self, point: Point) -> String {
        quote(&self.named.names[point as usize])
    }

    fn validated(self) -> Read<Self> {
        let mut ends = vec![false; self.named.network.points];
        for (link, &[span, _]) in self.named.network.links.iter().zip(&self.links) {
            let (low, high) = (|| self.named.number(link.low), || self.named.number(link.high));
            let problem = match *link {
                Link { low: ..0, .. } => format!("has the negative lower bound {}", low()),
                _ if link.low > link.high => {
                    format!("has its lower bound {} above its upper bound {}", low(), high())
                }
                _ if link.start == link.end => "starts where it ends".to_owned(),
                _ if std::mem::replace(&mut ends[link.end as usize], true) => {
                    "is the second that ends there".to_owned()
                }
                _ => continue,
            };
            return invalid(
                format!("the contingent link to {} {problem}", self.name(link.end)),
                span,
            );
        }
        match self.named.network.too_heavy() {
            Some(Constraint::Edge(index)) => Err(too_heavy(self.edges[index])),
            Some(Constraint::Link(id)) => Err(too_heavy(self.links[id.index()][0])),
            None => Ok(self),
        }
    }

    /// The error for a conflict, with a label on each of its constraints.
    pub fn explain(&self, conflict: &Conflict) -> Diagnostic {
        let Named { network, .. } = &self.named;
        let mut labels: Vec<(Span, String)> = Vec::new();
        for &constraint in &conflict.constraints {
            match constraint {
                Constraint::Edge(index) => {
                    let Edge { from, to, weight } = network.edges[index];
                    let (first, limit, second) =
                        if weight > 0 { (to, "at most", from) } else { (from, "at least", to) };
                    labels.push((
                        self.edges[index],
                        format!(
                            "{} comes {limit} {} after {}",
                            self.name(first),
                            self.named.number(weight.abs()),
                            self.name(second)
                        ),
                    ));
                }
                Constraint::Link(id) => {
                    let Link { start, end, low, high } = network.links[id.index()];
                    let text = format!(
                        "{} may come {} to {} after {}",
                        self.name(end),
                        self.named.number(low),
                        self.named.number(high),
                        self.name(start)
                    );
                    labels.extend(self.links[id.index()].map(|span| (span, text.clone())));
                }
            }
        }
        labels.sort();
        let size = count(conflict.constraints.len(), "constraint");
        let message = format!(
            "the network is not controllable: a conflict of {size} overshoots by {}",
            self.named.number(conflict.excess)
        );
        let mut labels = labels.into_iter();
        let (span, label) = labels.next().unwrap_or_default();
        let diagnostic = labels.fold(
            Diagnostic::new(Code::NotControllable, message, span, label),
            |diagnostic, (span, label)| diagnostic.label(span, label),
        );
        let leaves_origin = |&constraint: &Constraint| match constraint {
            Constraint::Edge(index) => Some(network.edges[index].from) == network.origin,
            Constraint::Link(id) => {
                [network.links[id.index()].start, network.links[id.index()].end]
                    .map(Some)
                    .contains(&network.origin)
            }
        };
        if conflict.constraints.iter().any(leaves_origin) {
            diagnostic.note("`Z` is the origin, so no point comes before it")
        } else {
            diagnostic
        }
    }
}

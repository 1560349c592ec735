//! One process as it is drawn.

use super::xml::Element;
use crate::source::Span;
use crate::source::text::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Also a call activity, and a subprocess with nothing in it.
    Task,
    Receive,
    Subprocess,
    EventSubprocess,
    Start,
    Catch,
    /// An event that waits for nothing.
    Throw,
    End,
    Boundary,
    Exclusive,
    Parallel,
    Inclusive,
    EventBased,
}

/// The error or escalation that an event names. Either part may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exception {
    pub id: String,
    pub code: String,
}

/// What an event catches or throws.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trigger {
    None,
    Message,
    Signal,
    Condition,
    /// Its length as it is written, which may be anything.
    Timer(String),
    Error(Exception),
    Escalation(Exception),
    Cancel,
    Compensation,
    Link(String),
    Terminate,
}

#[derive(Debug)]
pub struct Node<'x> {
    pub element: &'x Element,
    pub kind: Kind,
    pub label: String,
    pub trigger: Trigger,
    /// The subprocess around it.
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub boundaries: Vec<usize>,
    /// Indices into the flows.
    pub incoming: Vec<usize>,
    pub outgoing: Vec<usize>,
    /// No run of the program has it.
    pub is_left_out: bool,
}

#[derive(Debug)]
pub struct Flow {
    pub source: usize,
    pub target: usize,
    pub label: String,
    pub condition: Option<String>,
    pub is_default: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Diagram<'x> {
    pub process: &'x Element,
    /// A subprocess comes before what it holds.
    pub nodes: Vec<Node<'x>>,
    pub flows: Vec<Flow>,
    /// The nodes that are in no subprocess.
    pub top: Vec<usize>,
}

impl Node<'_> {
    pub fn id(&self) -> &str {
        self.element.get("id")
    }

    pub fn span(&self) -> Span {
        self.element.span
    }

    pub fn is_activity(&self) -> bool {
        matches!(self.kind, Kind::Task | Kind::Receive | Kind::Subprocess)
    }

    pub fn is_automatic(&self) -> bool {
        let name = self.element.name.as_str();
        matches!(name, "serviceTask" | "scriptTask" | "sendTask" | "businessRuleTask")
    }

    pub fn is_ad_hoc(&self) -> bool {
        self.element.name == "adHocSubProcess"
    }

    /// Whether it is a boundary event that takes the flow away from its activity.
    pub fn interrupts(&self) -> bool {
        !matches!(self.element.get("cancelActivity"), "false" | "0")
            && self.trigger != Trigger::Compensation
    }

    /// How a message names it: "the task `Pay`", or by its id if it has no label.
    pub fn shown(&self) -> String {
        let noun = match self.kind {
            Kind::Task | Kind::Receive => "task",
            Kind::Subprocess => "subprocess",
            Kind::EventSubprocess => "event subprocess",
            Kind::Start => "start event",
            Kind::Catch | Kind::Throw => "event",
            Kind::End => "end event",
            Kind::Boundary => "boundary event",
            Kind::Exclusive => "exclusive gateway",
            Kind::Parallel => "parallel gateway",
            Kind::Inclusive if self.element.name == "complexGateway" => "complex gateway",
            Kind::Inclusive => "inclusive gateway",
            Kind::EventBased => "event-based gateway",
        };
        let name = if self.label.is_empty() { self.id() } else { &self.label };
        format!("the {noun} {}", quote(name))
    }
}

impl Diagram<'_> {
    /// The nodes directly in a subprocess, or in the process.
    pub fn inside(&self, scope: Option<usize>) -> &[usize] {
        scope.map_or(&self.top, |scope| &self.nodes[scope].children)
    }

    pub fn targets(&self, node: usize) -> impl Iterator<Item = usize> {
        self.nodes[node].outgoing.iter().map(|&flow| self.flows[flow].target)
    }

    /// Where a scope begins, and whether at one of these. Without a start event, it begins at all
    /// the nodes that no flow leads to.
    pub fn starts(&self, scope: Option<usize>) -> (Vec<usize>, bool) {
        let (mut events, mut sources) = (Vec::new(), Vec::new());
        for &index in self.inside(scope) {
            let node = &self.nodes[index];
            let is_aside = matches!(node.kind, Kind::Boundary | Kind::EventSubprocess | Kind::End)
                || node.element.is_set("isForCompensation")
                || matches!(node.trigger, Trigger::Link(_));
            if node.kind == Kind::Start {
                if !node.outgoing.is_empty() {
                    events.push(index);
                }
            } else if node.incoming.is_empty() && node.element.is_set("instantiate") {
                events.push(index);
            } else if node.incoming.is_empty() && !is_aside {
                sources.push(index);
            }
        }
        if events.is_empty() { (sources, false) } else { (events, true) }
    }
}

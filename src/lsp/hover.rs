//! What a name means, shown on hover.

use super::cursor::Cursor;
use super::flow_facts::FlowFacts;
use super::hours_facts;
use super::markup::{Markup, comment};
use super::positions::range;
use crate::analysis::Analysis;
use crate::calendar::duration;
use crate::policy::id;
use crate::program::{Definition, Item, Program, Symbol, TaskId};
use crate::source::text::{count, list, on_one_line, quote, shorten};
use lsp_types as lsp;

const MOST_RULES: usize = 12;

pub fn hover(cursor: &Cursor) -> Option<lsp::Hover> {
    let (analysis, markup) = (cursor.job.soon(), cursor.workspace.client.hover_markup);
    let program = analysis.map_or_else(|| cursor.job.program(), |analysis| &analysis.program);
    let around = program.policies.iter().position(|policy| policy.extent.touches(0, cursor.offset));
    let parts = hours_facts::parts_at(program, cursor.offset);
    let (mut paragraphs, span) = match cursor.symbol(program) {
        Some((symbol, span)) => (
            describe(program, analysis, (&program.symbols.all[symbol], cursor.offset), markup),
            Some(span),
        ),
        None if !parts.is_empty() => {
            let span = program.reb.parts[parts[0]].span;
            let mut paragraphs = vec![markup.code_block(&on_one_line(program.sources.text(span)))];
            let facts = hours_facts::calendar(program, &parts, cursor.offset);
            paragraphs.extend(facts.iter().map(|fact| markup.prose(fact)));
            (paragraphs, Some(span))
        }
        None if around.is_none() => {
            let facts = FlowFacts { workflow: program.workflow.as_ref()?, analysis };
            let item = facts.item_at(cursor.offset)?;
            let span = facts.workflow.item_span(item);
            let mut paragraphs = vec![markup.code_block(&on_one_line(program.sources.text(span)))];
            paragraphs.extend(facts.item(item).iter().map(|fact| markup.prose(fact)));
            (paragraphs, Some(span))
        }
        None => {
            (vec![markup.code_block(&format!("policy {}", program.policies[around?].name))], None)
        }
    };
    let named = cursor.symbol(program).map(|(symbol, _)| &program.symbols.all[symbol]);
    let policy = match named.map(|symbol| (symbol.definition, &symbol.name)) {
        Some((Definition::Policy, name)) => {
            program.policies.iter().position(|policy| policy.name == *name)
        }
        Some((Definition::Template(_), name)) => {
            around.filter(|&policy| program.policies[policy].name == *name)
        }
        Some(_) => None,
        None => around,
    };
    if let (Some(analysis), Some(policy)) = (analysis, policy) {
        paragraphs.extend(rules(analysis, policy, markup));
    }
    let contents = lsp::HoverContents::Markup(markup.content(&paragraphs));
    Some(lsp::Hover { contents, range: span.map(|span| range(&cursor.source, span.range())) })
}

fn describe(
    program: &Program,
    analysis: Option<&Analysis>,
    (symbol, offset): (&Symbol, usize),
    markup: Markup,
) -> Vec<String> {
    let people = &program.people;
    let heading = match (symbol.definition, &program.workflow) {
        (Definition::Template(index), _) => {
            format!("template {}", program.templates[index].signature())
        }
        (Definition::Task(_) | Definition::Await(_) | Definition::Calendar(_), _) => {
            on_one_line(program.sources.text(symbol.extent))
        }
        (Definition::Block(block) | Definition::Case(block), Some(workflow)) => {
            on_one_line(program.sources.text(workflow.block(block).heading))
        }
        (definition, _) => format!("{} {}", definition.noun(), symbol.name),
    };
    let flow_facts = |item: Item| match &program.workflow {
        Some(workflow) => FlowFacts { workflow, analysis }.item(item),
        None => Vec::new(),
    };
    let facts = match symbol.definition {
        Definition::Task(task) => describe_task(program, analysis, task),
        Definition::Await(event) => flow_facts(Item::Await(event)),
        Definition::Block(block) | Definition::Case(block) => flow_facts(Item::Block(block)),
        Definition::Role(role) => {
            let members = list(people.names(&people.role(role).members).map(quote), "and");
            vec![
                format!("Members: {}.", if members.is_empty() { "none" } else { &members }),
                hours_facts::role_hours(program, role),
            ]
        }
        Definition::User(user) => {
            let roles = people.roles.iter().filter(|role| role.members.contains(user.index()));
            let roles = format!("Roles: {}.", list(roles.map(|role| quote(&role.name)), "and"));
            [vec![roles], hours_facts::user_hours(program, user)].concat()
        }
        Definition::Calendar(index) => {
            hours_facts::calendar(program, &program.calendars[index], offset)
        }
        _ => Vec::new(),
    };
    let mut paragraphs = vec![markup.code_block(&heading)];
    if !matches!(
        symbol.definition,
        Definition::User(_) | Definition::Parameter | Definition::Variable
    ) && let Some(comment) = comment(&program.sources, symbol.extent)
    {
        paragraphs.push(markup.prose(&comment));
    }
    paragraphs.extend(facts.iter().map(|fact| markup.prose(fact)));
    paragraphs
}

fn describe_task(program: &Program, analysis: Option<&Analysis>, id: TaskId) -> Vec<String> {
    let Some(task) = program.workflow.as_ref().map(|workflow| workflow.task(id)) else {
        return Vec::new();
    };
    let (people, clock) = (&program.people, &program.clock);
    let users = list(people.names(&people.team(task.team).members).map(quote), "or");
    let who = if task.automatic {
        "the system"
    } else if users.is_empty() {
        "nobody"
    } else {
        &users
    };
    let mut facts = vec![format!(
        "Takes {} to {}{}, and may be done by {who}.",
        duration::show(task.low()),
        duration::show(task.high()),
        if task.pausing { " of work, pausing between shifts" } else { "" }
    )];
    let Some(analysis) = analysis else { return facts };
    if let Some((_, windows)) = analysis.timing.fixed().and_then(|timing| timing.schedule()) {
        let window = windows[task.start as usize];
        facts.push(format!("Safe start: {}.", clock.range(window.earliest, window.latest)));
    }
    if let Some((plan, _)) = analysis.staffing.plan()
        && let Some(user) = plan.users[id.index()]
    {
        facts.push(format!("In the staffing plan: {}.", quote(people.user_name(user))));
    }
    facts
}

/// The policy's rules, each with its meaning.
fn rules(analysis: &Analysis, policy: usize, markup: Markup) -> Option<String> {
    let workflow = analysis.program.workflow.as_ref()?;
    let own = || analysis.rules.all.iter().enumerate().filter(|(_, rule)| rule.policy == policy);
    let item = |(index, rule): (usize, &crate::policy::Rule)| {
        let sentence = rule.sentence(&rule.targets, workflow, &analysis.program.clock);
        markup.item(&id(index), &shorten(&rule.notation(workflow), 300), &format!("{sentence}."))
    };
    let mut items: Vec<String> = own().take(MOST_RULES).map(item).collect();
    let more = own().count() - items.len();
    if more > 0 {
        items.push(format!("- and {}", count(more, "more rule")));
    }
    Some(if items.is_empty() { "No rules.".to_owned() } else { items.join("\n") })
}

//! The configuration graph: its picture, and how each net differs from the first.

use rewnet_model::{Bag, Net};
use serde_json::{Value, json};

use super::parts::{NetUnion, PartChange, PartTable};
use super::{Configuration, MOST_LINE_LETTERS, MOST_NAME_LETTERS, RuleSteps, Run, shortened};
use crate::picture::{NetCard, Picture, RuleArrow};

/// The most edges of a configuration graph that is drawn.
const MOST_EDGES: usize = 240;
/// The most lines of a net that are spelt out.
const MOST_LINES: usize = 200;
/// The most letters of the bindings on an edge.
const MOST_BINDING_LETTERS: usize = 24;

pub fn to_json(run: &Run, parts: &mut PartTable) -> Value {
    let graph = &run.configurations;
    let mut union = NetUnion::default();
    let counts = parts.count_changes(&Bag::default(), &run.first.marking, &mut union);
    let describe = |&Configuration { net, ref title, states }: &Configuration| {
        let PartChange { gone, come } = parts.net_change(&run.first.net, net, &mut union);
        let is_first = *net == run.first.net;
        // The first net is spelt out whole.
        let base = if is_first { Net::empty() } else { run.first.net.clone() };
        json!({
            "title": title, "states": states, "isFirst": is_first, "gone": gone, "come": come,
            "removed": excerpt(run.notation.lines_only_in(&base, net)),
            "added": excerpt(run.notation.lines_only_in(net, &base)),
        })
    };
    let nets: Value = graph.nets.iter().map(describe).collect();
    let rules = graph.rules.iter().map(|edge @ &RuleSteps { from, to, rule, steps, .. }| {
        let bindings = shortened(&binding_text(edge), MOST_LINE_LETTERS);
        json!([from, to, run.model.name_of_label(rule), steps, bindings])
    });
    json!({
        "nets": nets,
        "rules": Value::from_iter(rules),
        "total": graph.total,
        "isCounted": graph.is_counted,
        "isExhaustive": graph.is_exhaustive,
        "hasRules": !run.model.rules.is_empty(),
        "graph": geometry(run),
        "counts": counts,
        "layout": parts.layout_for(union),
    })
}

/// The bindings of one step, with a warning if the edge has other steps.
fn binding_text(RuleSteps { steps, bindings, .. }: &RuleSteps) -> String {
    let pairs = bindings.iter().map(|(name, value)| format!("{name} = {value}"));
    let warning = if *steps > 1 && !bindings.is_empty() { "e.g. " } else { "" };
    format!("{warning}{}", Vec::from_iter(pairs).join(", "))
}

/// The layout of the graph, unless it is too large.
fn geometry(run: &Run) -> Option<Value> {
    let arrow = |edge @ &RuleSteps { from, to, rule, steps, .. }: &RuleSteps| {
        let mut name = shortened(run.model.name_of_label(rule), MOST_NAME_LETTERS);
        if !edge.bindings.is_empty() {
            name += &format!("\n{}", shortened(&binding_text(edge), MOST_BINDING_LETTERS));
        }
        Some(RuleArrow { from, to: to?, name, steps })
    };
    let arrows: Vec<_> = run.configurations.rules.iter().filter_map(arrow).collect();
    if arrows.len() > MOST_EDGES {
        return None;
    }
    let card = |net: &Configuration| NetCard {
        title: shortened(&net.title, MOST_NAME_LETTERS),
        details: Vec::new(),
        states: net.states,
    };
    let cards: Vec<_> = run.configurations.nets.iter().map(card).collect();
    Picture::of_configurations(&cards, &arrows).geometry().ok()
}

/// The first of some lines, and how many there are.
fn excerpt(lines: Vec<String>) -> Value {
    let shown = lines.iter().take(MOST_LINES).map(|line| shortened(line, MOST_LINE_LETTERS));
    json!({ "lines": Value::from_iter(shown), "count": lines.len() })
}

//! A recording as the data of a page.

use rewnet_analysis::{Levels, NearestNets};
use rewnet_lang::show;
use rewnet_model::{Bag, Net, State};
use rewnet_report::Picture;
use serde_json::{Value, json};

use super::atlas::{Atlas, Stage, geometry_json, shortened};
use super::{Recording, Shows, film, lock};
use crate::Model;
use crate::trace::lines_only_in;

/// The most edges of a configuration graph that is drawn.
const MOST_EDGES: usize = 240;
/// The most lines of a net that are spelt out.
const MOST_LINES: usize = 200;
/// The most letters of a marking or a line.
const MOST_LETTERS: usize = 600;
/// The most letters of a name in the configuration graph.
const MOST_NAME_LETTERS: usize = 36;

impl Recording {
    /// What the pictures of a report are drawn from, as a JSON object whose keys may change in any
    /// version. The model must be the one that was run.
    ///
    /// If the run was a search without traces, this finds a few, in at most ten seconds and within
    /// what is left of the run's limits.
    pub fn to_json(&self, model: &Model) -> String {
        self.retrace(model);
        let (survey, answers) = (lock(&self.0.survey), lock(&self.0.answers));
        let (inner, first) = (&model.0.model, answers.from.as_ref().unwrap_or(&model.0.first));
        let alone = NearestNets { nets: vec![(first.net.clone(), 0)], ..NearestNets::default() };
        let graph = survey.nets.as_ref().filter(|graph| !graph.nets.is_empty()).unwrap_or(&alone);
        let (mut atlas, mut room) = (Atlas::new(inner, first), film::ROOM);
        let configurations = configurations(model, first, graph, &mut atlas);
        let trace = |(shows, trace): &(Shows, _)| {
            let mut film = film::film(inner, &first.net, trace, &graph.nets, &mut atlas, &mut room);
            film["shows"] = match shows {
                Shows::IllDefined => json!(["ill-defined", 0]),
                Shows::Verdict(at) => json!(["verdict", at]),
                Shows::Solution(at) => json!(["solution", at]),
            };
            film
        };
        let traces = answers.traces.iter().map(trace).collect();
        let solution = |(state, depth): &(State, u64)| {
            let marking = shortened(&show::bag(inner, &state.marking), MOST_LETTERS);
            let net = graph.nets.iter().position(|own| own.0 == state.net);
            json!({ "depth": depth, "marking": marking, "net": net })
        };
        let parameters = model.parameters().map(|(name, value)| json!([name, value.to_string()]));
        let object = Value::from_iter([
            ("parameters", parameters.collect::<Value>()),
            ("levels", levels(&survey.levels)),
            ("configurations", configurations),
            ("solutions", answers.solutions.iter().map(solution).collect()),
            ("traces", traces),
            ("atlas", atlas.to_json()),
        ]);
        object.to_string()
    }
}

fn levels(Levels { first, count, doublings, bars, widest, partial }: &Levels) -> Value {
    json!({
        "first": first, "count": count, "stride": 1_u64 << doublings, "bars": bars,
        "widest": widest, "partial": partial,
    })
}

/// The first of some lines, and how many there are.
fn excerpt(lines: Vec<String>) -> Value {
    let shown = lines.iter().take(MOST_LINES).map(|line| shortened(line, MOST_LETTERS));
    json!({ "lines": Value::from_iter(shown), "count": lines.len() })
}

fn configurations(model: &Model, first: &State, graph: &NearestNets, atlas: &mut Atlas) -> Value {
    let (inner, titles, mut stage) =
        (&model.0.model, model.net_titles(&graph.nets), Stage::default());
    let counts = atlas.count_changes(&Bag::default(), &first.marking, &mut stage);
    let net = |((net, states), title): (&(Net, u64), &String)| {
        let [gone, come] = atlas.net_change(&first.net, net, &mut stage);
        let is_first = *net == first.net;
        let other = if is_first { Net::empty() } else { first.net.clone() };
        json!({
            "title": title, "states": states, "isFirst": is_first, "gone": gone, "come": come,
            "removed": excerpt(lines_only_in(inner, &other, net)),
            "added": excerpt(lines_only_in(inner, net, &other)),
        })
    };
    let nets: Value = graph.nets.iter().zip(&titles).map(net).collect();
    let rules = (graph.rules.iter().filter(|rule| *rule.1 > 0))
        .map(|(&(from, to, rule), &steps)| (from, to, &inner.rules[rule].name, steps));
    let short = |name| shortened(name, MOST_NAME_LETTERS);
    let edges: Vec<_> = (rules.clone())
        .filter_map(|(from, to, name, steps)| Some((from, to?, short(name), steps)))
        .collect();
    let cards: Vec<_> =
        titles.iter().zip(&graph.nets).map(|(title, net)| (short(title), vec![], net.1)).collect();
    let picture = (edges.len() <= MOST_EDGES).then(|| Picture::of_configurations(&cards, &edges));
    json!({
        "nets": nets,
        "rules": Vec::from_iter(rules),
        "total": graph.total,
        "isCounted": graph.is_counted,
        "isExhaustive": graph.is_exhaustive,
        "graph": picture.and_then(|picture| picture.geometry().ok()).as_ref().map(geometry_json),
        "counts": counts,
        "layout": atlas.stages.insert_full(stage).0,
    })
}

//! Hands a recording to the crate that draws it.

use rewnet_analysis::{Levels, NearestNets};
use rewnet_lang::show;
use rewnet_model::{Bag, Net, State};
use rewnet_report::run::{
    Configuration, ConfigurationGraph, LevelChart, Notation, RuleStep, RuleSteps, Run, Trace,
};

use super::{Recording, lock};
use crate::model::Model;
use crate::strategy::StrategyPosition;
use crate::trace::{Step, bindings, lines_only_in};

impl Recording {
    /// What the pictures of a report are drawn from, as a JSON object whose keys may change in any
    /// version. The model must be the one that was run.
    ///
    /// If the run was a search without traces, this finds a few, in at most ten seconds and within
    /// what is left of the run's limits.
    pub fn to_json(&self, model: &Model) -> String {
        self.retrace(model);
        let survey = lock(&self.0.survey);
        let answers = lock(&self.0.answers);
        let first = answers.from.as_ref().unwrap_or(&model.0.first);
        let alone = NearestNets { nets: vec![(first.net.clone(), 0)], ..NearestNets::default() };
        let graph = survey.nets.as_ref().filter(|graph| !graph.nets.is_empty()).unwrap_or(&alone);
        let parameters =
            model.parameters().map(|(name, value)| (name.to_owned(), value.to_string()));
        let traces = answers.traces.iter().map(|(shows, trace)| Trace {
            shows: *shows,
            first: &trace.first,
            steps: &trace.steps,
            cycle: trace.cycle,
            may_not_be_shortest: trace.may_not_be_shortest,
        });
        let run = Run {
            model: &model.0.model,
            notation: &NativeNotation(&model.0.model),
            parameters: parameters.collect(),
            first,
            levels: level_chart(&survey.levels),
            configurations: configuration_graph(model, graph),
            solutions: &answers.solutions,
            traces: traces.collect(),
        };
        run.to_json()
    }
}

/// The page writes nets and steps as the terminal does.
struct NativeNotation<'a>(&'a rewnet_model::Model);

impl Notation for NativeNotation<'_> {
    fn marking(&self, marking: &Bag) -> String {
        show::captioned_bag(self.0, marking)
    }

    fn lines_only_in(&self, net: &Net, other: &Net) -> Vec<String> {
        lines_only_in(self.0, net, other)
    }

    fn rule_step(&self, before: &State, step: &rewnet_model::Step) -> RuleStep {
        let Step { bindings, inner, .. } = Step::new(self.0, before, step);
        RuleStep { bindings, inner: inner.iter().map(Step::to_string).collect() }
    }

    fn positions(&self, net: &Net) -> Vec<String> {
        StrategyPosition::all(self.0, net.positions()).iter().map(ToString::to_string).collect()
    }
}

fn level_chart(levels: &Levels) -> LevelChart<'_> {
    let (widest_states, widest_distance) = levels.widest;
    LevelChart {
        first: levels.first,
        count: levels.count,
        levels_per_bar: 1 << levels.doublings,
        bars: &levels.bars,
        widest_states,
        widest_distance,
        partial: levels.partial,
    }
}

fn configuration_graph<'a>(model: &Model, graph: &'a NearestNets) -> ConfigurationGraph<'a> {
    let nets = (graph.nets.iter().zip(model.net_titles(&graph.nets)))
        .map(|((net, states), title)| Configuration { net, title, states: *states });
    let rules = graph.rules.iter().map(|(edge @ &(from, to, rule), &steps)| {
        let example = graph.examples.get(edge);
        let bindings = example.map(|step| bindings(&model.0.model, step.label, &step.bindings));
        RuleSteps { from, to, rule, steps, bindings: bindings.unwrap_or_default() }
    });
    ConfigurationGraph {
        nets: nets.collect(),
        rules: rules.collect(),
        total: graph.total,
        is_counted: graph.is_counted,
        is_exhaustive: graph.is_exhaustive,
    }
}

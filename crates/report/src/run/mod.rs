//! A run as the data that the page draws its pictures from. `page/data.js` describes that data.

mod configurations;
mod parts;
mod trace;

use rewnet_model::{Bag, Model, Net, State, Step};
use serde_json::{Value, json};

use parts::PartTable;
use trace::TraceWriter;

/// The most letters of a marking, or of a line of a net.
const MOST_LINE_LETTERS: usize = 600;
/// The most letters of a name in a picture.
const MOST_NAME_LETTERS: usize = 36;

/// How the parts of a model are written for people.
pub trait Notation {
    /// A marking as a sum.
    fn marking(&self, marking: &Bag) -> String;
    /// A line for each transition and capacity that `net` has and `other` lacks.
    fn lines_only_in(&self, net: &Net, other: &Net) -> Vec<String>;
    /// What takes this step of a rule or an atomic block.
    fn rule_step(&self, before: &State, step: &Step) -> RuleStep;
    /// A line for each strategy, which says where it stands.
    fn positions(&self, net: &Net) -> Vec<String>;
}

/// The step of a rule or an atomic block, for people.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct RuleStep {
    /// The rule's variables, with their values.
    pub bindings: Vec<(String, String)>,
    /// For an atomic block, a line for each rule that it applies.
    pub inner: Vec<String>,
}

/// All that the pictures of a run show.
pub struct Run<'a> {
    /// The model that was run.
    pub model: &'a Model,
    /// How its parts are written.
    pub notation: &'a dyn Notation,
    /// The name and value of each parameter.
    pub parameters: Vec<(String, String)>,
    /// Where the run started.
    pub first: &'a State,
    /// How many states there are at each distance.
    pub levels: LevelChart<'a>,
    /// The nets nearest to the first, and the rules between them.
    pub configurations: ConfigurationGraph<'a>,
    /// The solutions of a search that are listed, each with its distance from the first state.
    pub solutions: &'a [(State, Option<u64>)],
    /// The traces to play.
    pub traces: Vec<Trace<'a>>,
}

/// The number of states at each distance, as bars.
pub struct LevelChart<'a> {
    /// The distance of the first level. It is not zero if the run was resumed.
    pub first: u64,
    /// How many whole levels there are.
    pub count: u64,
    /// How many levels each bar but the last stands for.
    pub levels_per_bar: u64,
    /// The states in each bar.
    pub bars: &'a [u64],
    /// The states of the largest level.
    pub widest_states: u64,
    /// The distance of the largest level.
    pub widest_distance: u64,
    /// The states of a further level, which was cut short.
    pub partial: u64,
}

/// The part of the configuration graph that is shown.
pub struct ConfigurationGraph<'a> {
    /// The nets that are listed.
    pub nets: Vec<Configuration<'a>>,
    /// The rules that apply in those nets.
    pub rules: Vec<RuleSteps>,
    /// How many nets were reached, listed or not.
    pub total: u64,
    /// Whether the steps of every visited state of the listed nets were counted.
    pub is_counted: bool,
    /// Whether every reachable state was visited.
    pub is_exhaustive: bool,
}

impl ConfigurationGraph<'_> {
    fn index_of(&self, net: &Net) -> Option<usize> {
        self.nets.iter().position(|listed| *listed.net == net.without_positions())
    }
}

/// A net of the configuration graph.
pub struct Configuration<'a> {
    /// The net itself.
    pub net: &'a Net,
    /// What the page calls it.
    pub title: String,
    /// How many states have this net.
    pub states: u64,
}

/// The steps that one rule takes from one net to another.
pub struct RuleSteps {
    /// The index of the net before.
    pub from: usize,
    /// The index of the net after, if that is listed.
    pub to: Option<usize>,
    /// The number of the rule or the atomic block in the model.
    pub rule: usize,
    /// How many steps there are.
    pub steps: u64,
    /// The rule's variables with their values, in one of the steps.
    pub bindings: Vec<(String, String)>,
}

/// A sequence of steps to play.
pub struct Trace<'a> {
    /// The result that it belongs to.
    pub shows: Shows,
    /// Where it starts.
    pub first: &'a State,
    /// Only the last can be ill-defined.
    pub steps: &'a [Step],
    /// For a trace without end, the index of the first of the steps that repeat.
    pub cycle: Option<usize>,
    /// Whether a shorter run might show the same.
    pub may_not_be_shortest: bool,
}

/// What a trace shows.
#[derive(Clone, Copy)]
pub enum Shows {
    /// An ill-defined step.
    IllDefined,
    /// A fault of the Markov chain.
    Fault,
    /// The verdict with this index.
    Verdict(usize),
    /// The solution with this index.
    Solution(usize),
    /// The measure with this index.
    Measure(usize),
}

impl Run<'_> {
    /// The pictures' data, for [`crate::page::write`].
    pub fn to_json(&self) -> String {
        let mut parts = PartTable::new(self.model, self.first);
        let configurations = configurations::to_json(self, &mut parts);
        let mut writer = TraceWriter::new(self, &mut parts);
        let traces = self.traces.iter().map(|trace| writer.write(trace)).collect();
        let solution = |(state, depth): &(State, Option<u64>)| {
            let marking = shortened(&self.notation.marking(&state.marking), MOST_LINE_LETTERS);
            let net = self.configurations.index_of(&state.net);
            json!({ "depth": depth, "marking": marking, "net": net })
        };
        // `json!` would copy each of these large values.
        let object = Value::from_iter([
            ("parameters", json!(self.parameters)),
            ("levels", self.levels.to_json()),
            ("configurations", configurations),
            ("solutions", self.solutions.iter().map(solution).collect()),
            ("traces", traces),
            ("partTable", parts.to_json()),
        ]);
        object.to_string()
    }
}

impl LevelChart<'_> {
    fn to_json(&self) -> Value {
        json!({
            "first": self.first, "count": self.count, "stride": self.levels_per_bar,
            "bars": self.bars, "widest": [self.widest_states, self.widest_distance],
            "partial": self.partial,
        })
    }
}

/// The text on one line, cut short if it is long.
fn shortened(text: &str, most_letters: usize) -> String {
    let text = text.replace('\n', " ");
    match text.char_indices().nth(most_letters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

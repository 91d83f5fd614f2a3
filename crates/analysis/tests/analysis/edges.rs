//! Each consumer of edges under the limits on depth and states, against the reference interpreter.
//! The models' counts keep growing, so successors of the last level often fit no layout.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::sync::Mutex;

use fastrand::Rng;
use rewnet_analysis::{
    Engine, Explicit, GraphEdge, GraphSize, GraphState, InputError, Limit, Listener, ReachableNet,
    Settings, Survey, configurations, reachability, reachable_net,
};
use rewnet_lang::Loaded;
use rewnet_model::reference::Reference;
use rewnet_model::{Bag, Claim, Fault, Formula, Interpreter, Label, Net, State};

use crate::generate::Generator;
use crate::{check, explore, load, rounds, run, skipping, tunings};

/// The whole levels within a limit, by the interpreter.
struct Expected {
    /// Each state with its distance.
    states: BTreeMap<State, u64>,
    /// Every step from those states.
    steps: Vec<(State, Label, State)>,
    /// The nearest first, and then the least; each with the count of its states.
    nets: Vec<(Net, u64)>,
}

impl Expected {
    fn new(loaded: &Loaded, states: BTreeMap<State, u64>) -> Self {
        let (mut steps, mut nets) = (Vec::new(), BTreeMap::new());
        for (state, &depth) in &states {
            for step in Interpreter::new(&loaded.model).steps(state).unwrap() {
                steps.extend(step.result.map(|next| (state.clone(), step.label, next)));
            }
            let (nearest, count) = nets.entry(state.net.clone()).or_insert((depth, 0));
            (*nearest, *count) = (depth.min(*nearest), *count + 1);
        }
        let mut nets = Vec::from_iter(nets);
        nets.sort_by_key(|(_, (nearest, _))| *nearest);
        Self { states, steps, nets: nets.into_iter().map(|(net, (_, n))| (net, n)).collect() }
    }

    /// The steps of rules from the nearest nets, by source, target and rule.
    fn rules(&self, nets: usize) -> BTreeMap<(usize, Option<usize>, usize), u64> {
        let number = |state: &State| self.nets[..nets].iter().position(|net| net.0 == state.net);
        let mut rules = BTreeMap::new();
        for (source, label, target) in &self.steps {
            if let (Some(source), &Label::Rule(rule)) = (number(source), label) {
                *rules.entry((source, number(target), rule)).or_default() += 1;
            }
        }
        rules
    }

    fn inner_steps(&self) -> impl Iterator<Item = &(State, Label, State)> {
        self.steps.iter().filter(|step| self.states.contains_key(&step.2))
    }

    /// The states from which some run stays among the states for ever, or ends in a final one.
    fn lasting(&self, avoided: &State) -> BTreeSet<&State> {
        let moving = BTreeSet::from_iter(self.steps.iter().map(|step| &step.0));
        let mut left = BTreeSet::from_iter(self.states.keys().filter(|&state| state != avoided));
        loop {
            let staying = self.steps.iter().filter(|step| left.contains(&step.2));
            let staying = BTreeSet::from_iter(staying.map(|step| &step.0));
            let before = left.len();
            left.retain(|state| staying.contains(state) || !moving.contains(state));
            if left.len() == before {
                return left;
            }
        }
    }
}

/// A model whose rules and firings add tokens at random rates, in a few nets.
fn growing_model(rng: &mut Rng) -> String {
    let mut weight = || [1, 1, 2, 3, 7, 40, 700][rng.usize(..7)];
    let [fired, put, moved, interpreted] = [(); 4].map(|()| weight());
    format!(
        "place c, d, e
         net one {{ go: a -> b; back: b -> a; grow: a -> a + {fired} c }}
         net two {{ go: a -> b; back: b -> a; turn: c -> d }}
         start one with {} a
         rule up {{ put {put} d }}
         rule flip {{ when has(grow); become two; move all d to e; put {moved} e }}
         rule flop {{ when has(turn) and e > 0; become one; set count(c) = 2 * count(e) }}
         rule odd {{ when has(turn); set weight(turn, d, output) = 1 + count(b) % 2
                     put {interpreted} c }}",
        rng.u8(1..4)
    )
}

/// Calls `visit` for random models, under each limit and tuning, on 1 to 4 threads.
fn for_limited_runs(mut visit: impl FnMut(&Loaded, &Expected, Settings, usize, &str)) {
    let mut cut_short = 0;
    for seed in 0..30 * rounds() {
        let mut rng = Rng::with_seed(seed);
        let text = match seed % 3 {
            0 => Generator::new(seed, 4).model(5, 1) + "rule up { put 3 p[0] }",
            _ => growing_model(&mut rng),
        };
        let loaded = load(&text);
        let enough = rng.usize(10..200);
        let Ok(found) = Reference::explore(&loaded.model, loaded.first.clone(), 40, enough) else {
            continue;
        };
        cut_short += u64::from(!found.complete);
        let (depth, states) = (found.depth(), found.states.len() as u64);
        let expected = Expected::new(&loaded, found.states);
        let beyond = expected.steps.iter().map(|step| &step.2);
        let beyond = BTreeSet::from_iter(beyond.filter(|next| !expected.states.contains_key(next)));
        for (at, tuning) in tunings().into_iter().enumerate() {
            let settings = Settings { tuning, ..skipping() };
            let settings = if (at + seed as usize).is_multiple_of(2) {
                Settings { max_depth: Some(depth), ..settings }
            } else {
                let part = rng.u64(..beyond.len().max(1) as u64);
                Settings { max_states: Some(states + part), ..settings }
            };
            let limits = (settings.max_depth, settings.max_states);
            visit(
                &loaded,
                &expected,
                settings,
                1 + at % 4,
                &format!("{tuning:?} {limits:?}\n{text}"),
            );
        }
    }
    assert!(cut_short > 25 * rounds());
}

#[test]
fn the_configuration_graph_has_every_step() {
    for_limited_runs(|loaded, expected, settings, threads, case| {
        let found = run(loaded, settings, threads, configurations);
        let rules = expected.rules(expected.nets.len()).into_iter();
        let rules = rules.filter_map(|((from, to, rule), steps)| Some(((from, to?, rule), steps)));
        assert_eq!((&found.nets, found.rules), (&expected.nets, rules.collect()), "{case}");
    });
}

#[test]
fn a_net_is_found_by_its_number_with_the_least_of_its_nearest_states() {
    for_limited_runs(|loaded, expected, settings, threads, case| {
        let number = (threads - 1) * (expected.nets.len() - 1) / 3;
        let (net, _) = &expected.nets[number];
        let states = expected.states.iter().filter(|(state, _)| state.net == *net);
        let (least, _) = states.min_by_key(|&(state, depth)| (depth, state)).unwrap();
        let found = run(loaded, settings, threads, |job| reachable_net(job, number)).unwrap();
        assert!(matches!(found, ReachableNet::Found(state) if state == *least), "{case}");
    });
}

#[test]
fn the_counts_and_the_survey_have_every_step() {
    for_limited_runs(|loaded, expected, settings, threads, case| {
        let survey = Mutex::new(Survey::default());
        let found = run(loaded, Settings { survey: Some(&survey), ..settings }, threads, explore);
        assert_eq!(found.totals.edges, expected.steps.len() as u64, "{case}");
        let graph = survey.into_inner().unwrap().nets.unwrap();
        let nets = expected.nets.len().min(32);
        assert_eq!(graph.nets, expected.nets[..nets], "{case}");
        assert_eq!((graph.is_counted, graph.rules), (true, expected.rules(nets)), "{case}");
    });
}

#[derive(Default)]
struct Told {
    size: (u64, u64),
    states: Vec<(usize, Bag)>,
    edges: Vec<(u32, Label, u32)>,
}

impl Listener for Told {
    type Error = Infallible;

    fn size(&mut self, GraphSize { states, edges, .. }: GraphSize) -> Result<(), Infallible> {
        self.size = (states, edges);
        Ok(())
    }

    fn state(&mut self, state: GraphState) -> Result<(), Infallible> {
        self.states.push((state.net, state.marking));
        Ok(())
    }

    fn edge(
        &mut self,
        GraphEdge { source, label, target, .. }: GraphEdge,
    ) -> Result<(), Infallible> {
        self.edges.push((source, label, target));
        Ok(())
    }
}

#[test]
fn the_reachability_graph_has_every_step_between_its_states() {
    for_limited_runs(|loaded, expected, settings, threads, case| {
        let mut told = Told::default();
        run(loaded, settings, threads, |job| reachability(job, &mut told)).unwrap().unwrap();
        let state = |number: u32| {
            let (net, marking) = told.states[number as usize].clone();
            State { net: expected.nets[net].0.clone(), marking }
        };
        let edges = told.edges.iter().map(|&(from, label, to)| (state(from), label, state(to)));
        let (mut edges, mut steps) =
            (Vec::from_iter(edges), Vec::from_iter(expected.inner_steps().cloned()));
        edges.sort();
        steps.sort();
        assert_eq!(told.size, (expected.states.len() as u64, steps.len() as u64), "{case}");
        assert!(edges == steps, "{case}");
    });
}

#[test]
fn ltl_finds_each_lasso_within_the_limit() {
    let mut lassos = 0;
    for_limited_runs(|loaded, expected, settings, threads, case| {
        // Only a run that reaches the goal, and then goes round among the visited states, refutes it.
        let (_, goal) = expected.states.iter().map(|(state, at)| (at, state)).max().unwrap();
        let never_again = Formula::Finally(Formula::Globally((!Formula::is(goal)).into()).into());
        let claims =
            [Claim::Ltl(never_again), Claim::Ltl(Formula::Finally(Formula::is(goal).into()))];
        let verdicts = run(loaded, settings, threads, |job| check(job, &claims, true)).verdicts;
        let mut after_goal = BTreeSet::new();
        let mut open = vec![goal];
        while let Some(state) = open.pop() {
            let next = expected.inner_steps().filter(|step| step.0 == *state).map(|step| &step.2);
            open.extend(next.filter(|&next| after_goal.insert(next)));
        }
        let is_final = expected.steps.iter().all(|step| step.0 != *goal);
        let refuted =
            [is_final || after_goal.contains(goal), expected.lasting(goal).contains(&loaded.first)];
        for (verdict, is_refuted) in verdicts.iter().zip(refuted) {
            assert_eq!(verdict.holds == Some(false), is_refuted, "{case}");
            lassos += u64::from(is_refuted);
        }
    });
    assert!(lassos > 100);
}

#[test]
fn a_trace_to_the_last_level_is_the_least_of_the_shortest() {
    for_limited_runs(|loaded, expected, settings, threads, case| {
        let (_, goal) = expected.states.iter().map(|(state, at)| (at, state)).max().unwrap();
        let mut path = vec![goal.clone()];
        for depth in (0..expected.states[goal]).rev() {
            let leads_there = |step: &&(State, Label, State)| {
                step.2 == path[0] && expected.states[&step.0] == depth
            };
            let before = expected.steps.iter().filter(leads_there).map(|step| &step.0).min();
            path.insert(0, before.unwrap().clone());
        }
        let claim =
            [Claim::Ctl(Formula::Exists(Formula::Finally(Formula::is(goal).into()).into()))];
        let checked = run(loaded, settings, threads, |job| check(job, &claim, true));
        let trace = checked.verdicts[0].trace.as_ref().expect(case);
        assert!(crate::traces::states(trace) == path, "{case}");
    });
}

#[test]
fn each_state_of_a_wide_last_level_keeps_its_step() {
    let loaded = load(
        "start { for i in 1..4 { t[i]: x[i] -> y[i] } } with sum(i in 1..4: 9 x[i])
         place c
         rule up { put c }",
    );
    for threads in [1, 2, 5] {
        let settings = Settings { max_depth: Some(31), ..Settings::default() };
        let found = run(&loaded, settings, threads, configurations);
        assert_eq!((found.nets[0].1, found.rules[&(0, 0, 0)]), (140_056, 140_056));
    }
}

/// The fault that ends a run, which must be the same for every tuning and number of threads.
fn fault(text: &str, max_depth: Option<u64>) -> Result<Limit, InputError> {
    let loaded = load(text);
    let limit = |(tuning, threads)| {
        let settings = Settings { tuning, max_depth, ..Settings::default() };
        run(&loaded, settings, threads, |job| Explicit.explore(job)).map(|found| found.ending.limit)
    };
    let limits: Vec<_> = tunings().into_iter().zip(1..).map(limit).collect();
    assert!(limits.windows(2).all(|pair| pair[0] == pair[1]), "{limits:?}\n{text}");
    limits[0].clone().map(|limit| limit.expect(text))
}

/// Its level at distance 12 has a state for each way to share 12 tokens among `a`, `b` and `c`.
const FAN: &str = "place big, q[_]
    start { ta: s -> a; tb: s -> b; tc: s -> c } with 12 s\n";

#[test]
fn the_least_limit_of_evaluation_is_reported() {
    for lone in ["a == 12", "b == 12", "c == 12", "a == 4 and b == 4"] {
        let text = format!(
            "{FAN}
             rule index {{ when s == 0; put q[4294967295 + count(a)] }}
             rule count {{ when s == 0 and {lone}; put 4294967295 big; put big }}"
        );
        assert_eq!(fault(&text, None), Ok(Limit::Evaluation(Fault::CountOverflow.to_string())));
    }
}

#[test]
fn an_overflow_is_not_hidden_by_misfits_at_the_limit() {
    // At distance 12, `spill` takes each state out of its layout, and one past the greatest count.
    let text = "start {
          ta: s -> a + done; tb: s -> b + done + big; tc: s -> c + done
          spill: 12 done -> 100000 a + 4294967284 big
        } with 12 s";
    assert_eq!(fault(text, Some(12)), Ok(Limit::Evaluation(Fault::CountOverflow.to_string())));
}

#[test]
fn an_endless_definition_is_reported_for_the_least_state() {
    let text = format!(
        "{FAN}
         def f(?n as nat): nat = 1 + f(?n)
         def g(?n as nat): nat = 1 + g(?n)
         rule early {{ when s == 0 and c == 0 and a > 9 and f(count(a)) > 0; put big }}
         rule late {{ when s == 0 and a == 1 and b == 1 and g(count(a)) > 0; put big }}"
    );
    assert_eq!(fault(&text, None), Err(InputError::Endless(Fault::TooDeep("g".into()))));
}

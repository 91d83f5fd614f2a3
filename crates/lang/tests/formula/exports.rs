//! What a file asks of its model, through the exports.

use rewnet_lang::{LoadOptions, Loaded, export, load_text, script, show};
use rewnet_model::reference::Reference;
use rewnet_model::{
    Claim, Formula, Interpreter, Label, Measure, Quantity, Reward, State, StateMeasure, StepSet,
};

use crate::load;

const PLANT: &str = r#"
    param N = 2
    def twice(?n as int): int = 2 * ?n
    def pick(?n as int): place = if ?n > 0 then F else G
    net nominal { for i in 1..N { work[i]: F -> raw[i] }; X: raw[1] -> G; "go on": G -> marking }
    net unused { far: raw[7] -> count[1] }
    label machine: work[_], X
    label buffer: raw[_]
    place state
    start nominal with N F + state
    rule stop priority 1 { when G > 0 and has(X); remove X; put G; ensure G == 2 }
    rule swap on place { match marking; become state }
    rule drain { take raw[2] }
"#;

const QUESTIONS: &str = r#"
    fair weak work[N], work, "go on", machine, stop
    fair strong @machine, X
    property moves: deadlock_free
    property "comes back": home
    property a: invariant nominal or not enabled(X) and twice(F) <= 2 * N - G
    property b: invariant enabled(stop) <-> (enabled(swap) or @buffer > 1) and not dead
    property c: invariant pick(F) is G or has(@machine) and enabled(@machine) or has(far)
    property d: invariant net == { X: raw[1] -> G
        "go on": G -> marking } or raw[7] + count[1] + marking == state or initial
    property e: ctl AG EF initial or not E[F > 0 U A[final R G == raw[1]]] and EX AX has(X)
    property f: ltl any(i in 1..N if raw[i] > 0: [] <> fired(work[i])) -> X (F > 0 U fired(stop, X))
    property g: ltl (F > 0 U G > 0) U (dead R all(i in 1..0: F > i)) or any(i in 1..0: dead)
    property h: ctl EF (labelled(pick(G), buffer) or within(2 F, inputs(X) + G) or valid)
    property i: invariant (if F > 0 => G > 0 then 1 else 0 - 1) > 0
    measure peak: maximum(sum(i in 1..N: raw[i]) - F)
    measure ever: minimum(final or F > 0)
    measure idle: states(not enabled(drain))
    measure share: maximum(F / (1 + G) + ((G / 2) as int) + 2 ^ G)
    measure mean: steady(flow(work[_]) / (1 + flow(stop, X)) - 1e-7 * flow(work) * 2 ^ (0 - G))
    measure early: at(0.1..1 step 0.2, nominal)
    measure sum: total(1000..1000.7, -0.5 * raw[N / 2] + G % 2)
    measure sure: reach(final)
    measure soon: reach(F / 2 > 0.25, 1e7)
    measure both: reach(dead, 1..2 step 5)
    measure life: time_to(G > 0)
"#;

fn named(loaded: &Loaded, steps: &StepSet) -> Vec<String> {
    let (model, trans) = (&loaded.model, loaded.first.net.entries().iter());
    let trans = trans.filter(|(tran, _)| steps.contains(Label::Fire(*tran)));
    let mut names: Vec<_> = trans.map(|(tran, _)| model.symbols.show(tran.0)).collect();
    names.extend(steps.rules.iter().map(|&rule| model.name_of_label(rule).to_owned()));
    names.sort();
    names
}

/// What a function gives in each state, in an order that does not depend on how names are numbered.
fn in_each_state(loaded: &Loaded, value: impl Fn(&State) -> String) -> String {
    let found = Reference::explore(&loaded.model, loaded.first.clone(), 30, 1000).unwrap();
    let row = |state: &State| {
        let marking = show::bag(&loaded.model, &state.marking);
        let mut tokens: Vec<_> = marking.split(" + ").collect();
        tokens.sort_unstable();
        format!("{} {tokens:?} {}", state.net.entries().len(), value(state))
    };
    let mut rows: Vec<_> = found.states.keys().map(row).collect();
    rows.sort();
    rows.join("\n")
}

/// The temporal operators of a formula, with the truth of its predicates.
fn meaning(loaded: &Loaded, formula: &Formula) -> String {
    let interpreter = Interpreter::new(&loaded.model);
    if formula.is_predicate() {
        let truth = |state: &State| interpreter.satisfies(state, formula, false).unwrap();
        return in_each_state(loaded, |state| truth(state).to_string());
    }
    let parts: Vec<_> = formula.parts().iter().map(|part| meaning(loaded, part)).collect();
    match formula {
        Formula::Fired(steps) => named(loaded, steps).join(" "),
        Formula::And(_) | Formula::Or(_) if parts.len() == 1 => parts.concat(),
        // These two are associative.
        Formula::Or(_) => parts.join(" or "),
        Formula::And(_) => format!("({})", parts.join(" and ")),
        _ => format!("{:?}({})", std::mem::discriminant(formula), parts.join(", ")),
    }
}

fn questions(loaded: &Loaded) -> Vec<String> {
    let quantity = |quantity: &Quantity| match quantity {
        Quantity::Truth(predicate) => meaning(loaded, predicate),
        Quantity::Number(term) | Quantity::Real(term) => in_each_state(loaded, |state| {
            format!("{:?}", Interpreter::new(&loaded.model).eval_in(state, term, []))
        }),
    };
    let properties = loaded.properties.iter().map(|own| match &own.claim {
        Claim::Ctl(formula) => format!("{} ctl {}", own.name, meaning(loaded, formula)),
        Claim::Ltl(formula) => format!("{} ltl {}", own.name, meaning(loaded, formula)),
        other => panic!("{other:?}"),
    });
    let measures = loaded.measures.iter().map(|own| match &own.measure {
        Measure::OfStates(StateMeasure::Maximum(of)) => {
            format!("{} maximum {}", own.name, quantity(of))
        }
        Measure::OfStates(StateMeasure::Minimum(of)) => {
            format!("{} minimum {}", own.name, quantity(of))
        }
        Measure::OfStates(StateMeasure::States(of)) => {
            format!("{} states {}", own.name, meaning(loaded, of))
        }
        Measure::OfChain(of) => {
            let Reward { quantity, flows } = of.reward();
            let interpreter = Interpreter::new(&loaded.model);
            let values = in_each_state(loaded, |state| {
                let flows = [0.5, 3.0].into_iter().take(flows.len());
                interpreter.reward(state, &quantity, flows, false).unwrap().to_string()
            });
            let flows: Vec<_> = flows.iter().map(|steps| named(loaded, steps)).collect();
            format!(
                "{} {:?} {:?} {flows:?} {values}",
                own.name,
                std::mem::discriminant(of),
                of.times()
            )
        }
    });
    let fairness = loaded.fairness.iter();
    let fairness = fairness.map(|own| format!("{} {:?}", own.is_strong, named(loaded, &own.steps)));
    properties.chain(measures).chain(fairness).collect()
}

#[test]
fn the_native_export_keeps_every_question() {
    let strategy = "strategy s { either { try drain } or { atomic { repeat drain; swap } }; swap }
        fair weak s";
    for control in ["", strategy] {
        let original = load("m.rwn", &format!("{PLANT}{control}{QUESTIONS}"));
        let text = export::rwn(&original);
        println!("{text}");
        let read = load("export.rwn", &text);
        let (before, after) = (questions(&original), questions(&read));
        assert_eq!(before.len(), after.len());
        before.iter().zip(&after).for_each(|(before, after)| assert_eq!(before, after));
        assert_eq!(read.model.rules[0].priority, Some(1));
    }
}

#[test]
fn the_maude_export_tells_what_it_leaves_out() {
    let file = export::maude(&load("m.rwn", &format!("{PLANT}{QUESTIONS}"))).unwrap();
    let expected = [
        "the property comes back is not written for Maude: it has no CTL",
        "the property e is not written for Maude: its propositions know no `final` and no `fired`",
        "the property f is not written for Maude: its propositions know no `final` and no `fired`",
        "the property g is not written for Maude: it has no fairness",
        "the model's measures are not written",
        "the model's fairness is not written",
    ];
    assert_eq!(file.notes, expected);
}

#[test]
fn a_maude_export_with_properties_is_read_back() {
    let properties = "property a: invariant enabled(drain) or nominal\nproperty b: ltl <> G > 0
        property c: ctl EF dead\nproperty d: deadlock_free";
    let plain = format!("{}{properties}", PLANT.replace(" priority 1", ""));
    let text = export::maude(&load("m.rwn", &plain.replace("\n        ", "\n"))).unwrap().text;
    assert_eq!(load("m.maude", &text).model.rules.len(), 3);
    let script = script::load_text("m.maude", &text, &[], &LoadOptions::default()).unwrap();
    assert_eq!(script.commands.len(), 5);
    for command in script.commands {
        command.task.map(drop).unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn a_maude_export_with_control_is_not_misread() {
    let (text, options) =
        (export::maude(&load("m.rwn", PLANT)).unwrap().text, LoadOptions::default());
    let errors = [
        load_text("m.maude", &text, &options).map(drop),
        script::load_text("m.maude", &text, &[], &options).map(drop),
    ];
    for error in errors {
        assert!(error.unwrap_err().to_string().contains("can be read only by Maude"));
    }
}

//! Rates and weights, as PIPE, ProM, pm4py and TAPAAL save them.

use rewnet_lang::{LoadOptions, Loaded, export, load_text};
use rewnet_model::Interpreter;

use crate::steps::steps;
use crate::{load, net, summary};

/// A net in which `p` has 6 tokens and a capacity of 9, and each transition takes 2 of them.
fn with_transitions(labels: &[&str], more: &str) -> String {
    let transition = |(at, labels): (usize, &&str)| {
        format!(
            "<transition id=\"t{at}\">{labels}</transition>\n\
             <arc source=\"P0\" target=\"t{at}\"><inscription><value>Default,2</value></inscription></arc>\n"
        )
    };
    let place = r#"<place id="P0"><name><value>p</value></name><initialMarking><value>Default,6</value></initialMarking><capacity><value>9</value></capacity></place>"#;
    net(&format!("{place}\n{}{more}", String::from_iter(labels.iter().enumerate().map(transition))))
}

fn pipe(rate: &str, is_timed: bool, is_infinite_server: bool) -> String {
    format!(
        "<rate><value>{rate}</value></rate><timed><value>{is_timed}</value></timed>\
         <infiniteServer><value>{is_infinite_server}</value></infiniteServer>\
         <priority><value>1</value></priority>"
    )
}

fn miner(properties: &[(&str, &str)]) -> String {
    let property =
        |(key, value): &(&str, &str)| format!("<property key=\"{key}\">{value}</property>");
    let properties = String::from_iter(properties.iter().map(property));
    format!("<toolspecific tool=\"StochasticPetriNet\" version=\"0.2\">{properties}</toolspecific>")
}

fn exponential(parameter: &str) -> String {
    let kind = ("distributionType", "EXPONENTIAL");
    miner(&[kind, ("distributionParameters", parameter), ("priority", "0"), ("weight", "7.0")])
}

/// Why there is no chain, of a net that is explored all the same.
#[track_caller]
fn no_chain(text: &str) -> String {
    let loaded = load(text);
    assert!(!loaded.model.has_rates());
    loaded.for_chain().map(drop).expect_err(text).to_string()
}

#[test]
fn pipes_rates_are_numbers_or_terms() {
    for (rate, is_infinite_server, value) in [
        ("1.9", false, 1.9),
        ("1.0E-4", false, 1e-4),
        ("0.5", true, 1.5),
        ("#(P0)", false, 6.0),
        ("#(p, Default) / 4", true, 4.5),
        ("cap(P0) - 1 - 2*(1 + #(P0)/4)", false, 3.0),
    ] {
        let text = with_transitions(&[&pipe(rate, true, is_infinite_server)], "");
        assert_eq!(steps(&load(&text)), [format!("t0 {value}")], "{rate}");
    }
    let source = net(&format!("<transition id=\"t\">{}</transition>", pipe("3", true, true)));
    assert_eq!(steps(&load(&source)), ["t 3"]);
}

#[test]
fn a_rate_parameter_wins_over_the_saved_value() {
    let definition =
        r#"<definition defType="real" expression="2*#(P0)" id="r" name="r" type="text"/>"#;
    let stale = pipe("1.0", true, false);
    let by_tool = format!(r#"{stale}<toolspecific tool="PIPE" version="5" rateDefinition="r"/>"#);
    let by_label = format!("{stale}<parameter><value>r</value></parameter>");
    let text = with_transitions(&[&by_tool, &by_label, &pipe("r", true, false)], definition);
    assert_eq!(steps(&load(&text)), ["t0 12", "t1 12", "t2 12"]);
    assert!(no_chain(&with_transitions(&[&by_tool], "")).contains("no rate parameter `r`"));
}

#[test]
fn only_the_chain_heeds_priorities_unasked() {
    let labels = [pipe("5", true, false), pipe("2", false, false), pipe("3", false, false)];
    let loaded = load(&with_transitions(&labels.each_ref().map(String::as_str), ""));
    assert_eq!(steps(&loaded), ["t1 weight 2", "t2 weight 3"]);
    assert_eq!(Interpreter::new(&loaded.model).steps(&loaded.first).unwrap().len(), 3);
    assert!(!loaded.model.has_rates() && loaded.notes[0].contains("priorities are ignored"));
    assert_eq!(loaded.for_chain().unwrap().notes, [""; 0]);
}

#[test]
fn an_exponentials_parameter_is_a_mean_in_prom_and_a_rate_in_pm4py() {
    let of_net = miner(&[("executionPolicy", "race (enabling memory)"), ("timeUnit", "minutes")]);
    for (more, step, note) in [(&*of_net, "t0 0.25", "as its mean"), ("", "t0 4", "as its rate")] {
        let loaded = load(&with_transitions(&[&exponential("4.0")], more));
        assert_eq!(steps(&loaded), [step]);
        assert!(loaded.for_chain().unwrap().notes[0].contains(note));
    }
}

#[test]
fn immediate_transitions_stay_so_with_no_timed_one_below() {
    let immediate =
        miner(&[("distributionType", "IMMEDIATE"), ("priority", "0"), ("weight", "2.5")]);
    assert_eq!(steps(&load(&with_transitions(&[&immediate], ""))), ["t0 weight 2.5"]);
}

#[test]
fn tapaals_rates_count_only_in_a_stochastic_net() {
    let file = |is_stochastic: bool| {
        let net = r#"<net id="n"><transition id="t" distribution="exponential" rate="2.5" urgent="false"/></net>"#;
        load(&format!("<pnml>{net}<feature isStochastic=\"{is_stochastic}\"/></pnml>"))
    };
    assert_eq!(steps(&file(true)), ["t 2.5"]);
    assert!(!file(false).for_chain().unwrap().model.has_rates());
}

#[test]
fn what_cannot_be_honoured_is_refused_only_for_the_chain() {
    let timed = |rate: &str| pipe(rate, true, false);
    for (labels, cause) in [
        (miner(&[("distributionType", "NORMAL")]), "`NORMAL`, and not exponential"),
        (miner(&[("distributionType", "DETERMINISTIC")]), "`DETERMINISTIC`"),
        (exponential("1;2"), "`1;2` is not one number"),
        (exponential("NaN"), "`NaN` is not one number"),
        ("<delay><interval><cn>1</cn></interval></delay>".to_owned(), "its `delay`"),
        (timed("floor(#(P0))"), "the function `floor`"),
        (timed("#(P9)"), "`P9` is not one place"),
        (timed("#(P0, Red)"), "the colour `Red`"),
        (timed("1,5"), "`,5` is not expected"),
        (timed("(1 +"), "ends too early"),
        (timed("1e999"), "not a number"),
        (timed(&"(".repeat(400)), "ends too early"),
        (timed(&"(".repeat(401)), "longer than 400"),
        (timed("1") + "<rate><value>2</value></rate>", "both `1` and `2`"),
    ] {
        let error = no_chain(&with_transitions(&[&timed("1"), &labels], ""));
        assert!(
            ["net.pnml:5", "transition `t1`", cause].iter().all(|part| error.contains(part)),
            "{error}"
        );
    }
    let policy = miner(&[("executionPolicy", "global preselection")]);
    assert!(no_chain(&with_transitions(&[&exponential("1")], &policy)).contains("not a race"));
    let negative = "<priority><value>-1</value></priority>";
    assert!(no_chain(&with_transitions(&[negative], "")).contains("is negative"));
    let arc = r#"<arc source="t0" target="t1"><type value="priority"/></arc>"#;
    assert!(
        no_chain(&with_transitions(&[&timed("1"), &timed("1")], arc)).contains("above another")
    );
}

#[test]
fn an_export_has_the_rates_that_pipe_can_hold() {
    let labels = [pipe("1e-7", true, false), pipe("0.5", true, true), pipe("#(P0)", true, false)];
    let exported = |labels: &[String]| {
        let text = with_transitions(&Vec::from_iter(labels.iter().map(String::as_str)), "");
        let options = LoadOptions { priorities: true, ..LoadOptions::default() };
        let Loaded { model, first, .. } = load_text("net.pnml", &text, &options).unwrap();
        (
            load(&export::pnml(&model, &first, &model.placement)),
            export::pnml_notes(&model, &first).join("\n"),
        )
    };
    let (again, notes) = exported(&labels[..2]);
    assert_eq!(steps(&again), ["t0 0.0000001", "t1 1.5"]);
    assert!(summary(&again).starts_with("t0: Input 2 p") && !notes.contains("not those"));
    assert!(exported(&labels).1.contains("not those of t2"));
    assert_eq!(steps(&exported(&[labels[0].clone(), pipe("4", false, false)]).0), ["t1 weight 4"]);
}

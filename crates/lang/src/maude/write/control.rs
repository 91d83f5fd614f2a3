//! What a model with strategies, or priorities on rules, tells `PT-CONTROL`.

use rewnet_model::{Action, Model, Position, Positions};

/// The constants of Maude's `META-LEVEL`, and its operators on numbers and their lists.
pub const RESERVED: &str = "nil none empty append head tail last front occurs reverse size char string
    float rat trunc floor ceiling frac notFound unbounded failure noMatch noUnifier noMatcher noVariant";

/// A list of numbers.
fn list(numbers: impl IntoIterator<Item = Position>) -> String {
    let numbers: Vec<_> = numbers.into_iter().map(|number| number.to_string()).collect();
    if numbers.is_empty() { "nil".to_owned() } else { numbers.join(" ") }
}

pub fn positions(model: &Model, positions: &Positions) -> String {
    list((0..model.control.strategies().len()).map(|strategy| positions.of(strategy)))
}

/// The statements of `MODEL-EMU`. `labels` has a name for each rule and each atomic block.
pub fn statements(model: &Model, labels: &[String]) -> Vec<String> {
    let rule = |label: usize| {
        let priority = model.priority_of_label(label).map_or(-1, i64::from);
        format!("$rule('{}, {priority})", labels[label])
    };
    let turn = |action: &Action| match *action {
        Action::Rule { rule: own, then, otherwise } => {
            format!("$apply({}, {then}, {})", rule(own), list(otherwise))
        }
        Action::Either(ref branches) => format!("$either({})", list(branches.iter().copied())),
        Action::Atomic { block, then } => {
            format!("$atomic({}, {then})", rule(model.label_of_block(block)))
        }
        Action::End => "$end".to_owned(),
    };
    let control = &model.control;
    let free = (0..model.rules.len()).filter(|&own| !control.names(own)).map(rule);
    let mut statements = vec![
        "including PT-CONTROL .".to_owned(),
        "including MODEL .".to_owned(),
        format!("eq $start = $state(net m0, {}) .", positions(model, &Positions::default())),
        format!("eq $free = {} .", free.chain(["$none".into()]).collect::<Vec<_>>().join(" & ")),
    ];
    for (which, strategy) in control.strategies().iter().enumerate() {
        for (at, own) in strategy.chart.iter().enumerate() {
            statements.push(format!("eq $turn({which}, {at}) = {} .", turn(&own.action)));
        }
    }
    for (block, label) in control.blocks().iter().zip(&labels[model.rules.len()..]) {
        for (at, own) in block.chart.iter().enumerate() {
            statements.push(format!("eq $inner('{label}, {at}) = {} .", turn(&own.action)));
        }
    }
    for label in (0..model.rule_labels()).filter(|&label| model.label_is_a_step(label)) {
        statements.push(format!(
            "crl [{}] : From:Controlled => To:Controlled\n    \
            if $step({}, To:Controlled) & Rest:Items := $next(From:Controlled) .",
            labels[label],
            rule(label)
        ));
    }
    statements
}

//! Parts of a model as text for people, in the native syntax but with no quoting of names.

use rewnet_model::{
    ArcKind, Arcs, Bag, Entry, Head, IllDefined, Model, Net, Node, NodeSet, Op, Place, Rule, Slot,
    Undefined, Value,
};

use crate::syntax::words;

pub use crate::rwn::write::Formulas;

/// `2 store + ok`, or `0` for the empty bag.
pub fn bag(model: &Model, bag: &Bag) -> String {
    sum(bag, |place| model.symbols.show(place.0))
}

/// As [`bag`], with the [caption](rewnet_model::Captions) of each place.
pub fn captioned_bag(model: &Model, bag: &Bag) -> String {
    sum(bag, |place| model.symbols.caption(Node::Place(place)))
}

fn sum(bag: &Bag, spell: impl Fn(Place) -> String) -> String {
    let terms = bag.iter().map(|(place, count)| match count {
        1 => spell(place),
        _ => format!("{count} {}", spell(place)),
    });
    if bag.is_empty() { "0".to_owned() } else { terms.collect::<Vec<_>>().join(" + ") }
}

/// `work1: raw1 -> done1 unless broken1 priority 2`
pub fn entry(model: &Model, (tran, its_arcs): &Entry) -> String {
    format!("{}: {}", model.symbols.show(tran.0), arcs(model, its_arcs))
}

/// `work[1, _]`
pub(crate) fn node_set(model: &Model, set: &NodeSet) -> String {
    model.symbols.show_family(set.stem, set.indices.iter().copied())
}

/// The value of a rule's variable: by its name, if it is a member of a colour.
pub fn binding(model: &Model, rule: &Rule, slot: Slot, bound: &Value) -> String {
    let member = || {
        let Value::Int(number) = *bound else { return None };
        let &(_, colour) = rule.enumerated.iter().find(|&&(own, _)| own == slot)?;
        model.symbols.enumerations[colour].members.get(usize::try_from(number).ok()?).cloned()
    };
    member().unwrap_or_else(|| value(model, bound))
}

/// Any value; an undefined one as the application at which it stuck.
pub fn value(model: &Model, value: &Value) -> String {
    match value {
        Value::Bool(holds) => holds.to_string(),
        Value::Int(number) => number.to_string(),
        Value::Real(number) => number.to_string(),
        Value::Place(place) => model.symbols.show(place.0),
        Value::Tran(tran) => model.symbols.show(tran.0),
        Value::Kind(kind) => kind.name().to_owned(),
        Value::Bag(value) => bag(model, value),
        Value::Arcs(value) => arcs(model, value),
        Value::Net(value) => net(model, value),
        Value::State(state) => {
            format!("state({}, {})", net(model, &state.net), bag(model, &state.marking))
        }
        Value::Undefined(term) => stuck(model, term),
    }
}

/// Why something is no state: `the net names t[1] twice`.
pub fn ill_defined(model: &Model, cause: &IllDefined) -> String {
    match cause {
        IllDefined::EmptyNet => "the net is empty".to_owned(),
        IllDefined::Duplicate(tran) => {
            format!("the net names {} twice", model.symbols.show(tran.0))
        }
        IllDefined::Undefined(term) if matches!(term.origin(), (Head::Missing, _)) => {
            "the arcs of a transition that is not in the net are undefined".to_owned()
        }
        IllDefined::Undefined(term) => format!("`{}` is undefined", stuck(model, term)),
    }
}

fn arcs(model: &Model, arcs: &Arcs) -> String {
    let side = |kind| bag(model, &arcs[kind]);
    let mut text = format!("{} -> {}", side(ArcKind::Input), side(ArcKind::Output));
    for (word, kind) in words::CLAUSES {
        if !arcs[kind].is_empty() {
            text += &format!(" {word} {}", side(kind));
        }
    }
    if arcs.priority() > 0 {
        text += &format!(" priority {}", arcs.priority());
    }
    text
}

fn net(model: &Model, net: &Net) -> String {
    let capacities = (net.capacities().iter())
        .map(|(place, count)| format!("capacity {} = {count}", model.symbols.show(place.0)));
    let parts: Vec<_> = net.entries().iter().map(|e| entry(model, e)).chain(capacities).collect();
    if parts.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", parts.join("; ")) }
}

fn stuck(model: &Model, term: &Undefined) -> String {
    let (head, values) = term.origin();
    // A whole net would bury the argument that matters.
    let brief = |arg: &Value| match arg {
        Value::Net(_) => "net".to_owned(),
        Value::State(_) => "state".to_owned(),
        _ => value(model, arg),
    };
    let args: Vec<_> = values.iter().map(brief).collect();
    let list = args.join(", ");
    let op = match head {
        Head::Missing => return "missing".to_owned(),
        Head::Function(id) if args.is_empty() => return model.functions[id].name.clone(),
        Head::Function(id) => return format!("{}({list})", model.functions[id].name),
        Head::Op(Op::Place(stem) | Op::Tran(stem)) => {
            return format!("{}[{list}]", model.symbols.text(stem));
        }
        Head::Op(Op::Tokens) => return args.join(" "),
        Head::Op(op @ Op::Real(real)) => words::on_integers(real).unwrap_or(op),
        Head::Op(op) => op,
    };
    if let (Op::ArcBag, [net, tran, _], Some(Value::Kind(kind))) = (op, &args[..], values.last())
        && let Some((name, _)) = words::ARC_BAGS.iter().find(|(_, known)| known == kind)
    {
        return format!("{name}({net}, {tran})");
    }
    match (words::function_name(op), words::operator_symbol(op)) {
        (Some(name), _) => format!("{name}({list})"),
        (_, Some(symbol)) => args.join(&format!(" {symbol} ")),
        _ => format!("{op:?}({list})").to_lowercase(),
    }
}

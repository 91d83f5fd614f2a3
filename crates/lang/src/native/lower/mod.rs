//! A tree to a model: names are resolved and kinds are checked on the way.

mod edit;
mod first;
mod import;
mod kind;
mod names;
mod pattern;
mod property;
mod resolve;
mod rule;
mod scope;
mod term;

pub use import::read_imports;
pub use pattern::rebuild;
pub use term::{balanced, signed_sum};

use rewnet_model::{Equation, Expr, Model, NormalForm, Sort, Value};

use super::ast::{Item, Module, Node, Start, Word};
use crate::error::{Error, Result, nearest};
use crate::source::Sources;
use crate::{LoadOptions, Loaded};
use first::Evaluator;
use names::Names;
use scope::Scope;

pub fn module(sources: &Sources, module: &Module, options: &LoadOptions) -> Result<Loaded> {
    let names = Names::gather(sources, &module.items)?;
    let params = names.functions.iter().zip(&names.origins).filter(|(_, origin)| origin.is_param);
    let params: Vec<_> = params.map(|(function, _)| function.name.as_str()).collect();
    options.check_params(sources.name(module.end.file), &params)?;

    let mut checks = Vec::new();
    let mut constant = |node: &Node, sort| -> Result<Expr> {
        let mut scope = Scope { checks: Some(Vec::new()), ..Scope::new(&names) };
        let term = scope.term(node, sort)?;
        checks.extend(scope.checks.into_iter().flatten());
        Ok(term)
    };
    let (mut bodies, mut rules, mut normal_form) = (Vec::new(), Vec::new(), NormalForm::PAPER);
    let (mut imports, mut notes) = (names.imports.iter(), Vec::new());
    let mut first: Option<(&Start, Expr, Expr)> = None;
    for item in &module.items {
        match item {
            Item::Param(name, node) => {
                let mut scope = Scope { param: Some(bodies.len()), ..Scope::new(&names) };
                let own = scope.term(node, Sort::Int)?;
                let value = options.param(&name.text).map_or(own, Expr::int);
                bodies.push(vec![Equation::constant(value)]);
            }
            Item::Net(_, node) => bodies.push(vec![Equation::constant(constant(node, Sort::Net)?)]),
            Item::Import(import) => {
                let built = imports.next().expect("each import is built");
                let values = [Value::Net(built.net.clone()), Value::Bag(built.marking.clone())];
                bodies.extend(values.map(|value| vec![Equation::constant(Expr::Value(value))]));
                // A drawn net keeps all its transitions, and a model has only one normal form.
                (normal_form.drop_null, normal_form.drop_dead) = (false, false);
                notes.extend_from_slice(&import.drawing.notes);
            }
            Item::Def(def) => {
                let cases = def.cases.iter().map(|case| Scope::new(&names).case(def, case));
                bodies.push(cases.collect::<Result<_>>()?);
            }
            Item::Rule(rule) => rules.push(Scope::new(&names).rule(rule)?),
            Item::Option(word) => set_option(&mut normal_form, word)?,
            Item::Start(start) => {
                if let Some((earlier, ..)) = first {
                    let line = sources.line(earlier.span);
                    let error = Error::at(start.span, "a model has only one `start`");
                    return Err(error.help(format!("the first is on line {line}")));
                }
                let net = constant(&start.net, Sort::Net)?;
                first = Some((start, net, constant(&start.marking, Sort::Bag)?));
            }
            Item::Declare(..) | Item::Property(..) => {}
        }
    }
    let (start, first_net, first_marking) = first.ok_or_else(|| {
        let net = names.all().find(|name| name.1 == Sort::Net).map_or("NET", |name| name.0);
        Error::at(module.end, "the model has no `start`")
            .help(format!("add a line `start {net} with TOKENS`"))
    })?;

    let mut functions = names.functions.clone();
    for (function, equations) in functions.iter_mut().zip(bodies) {
        function.equations = equations;
    }
    let symbols = names.symbols.clone();
    let model = Model {
        symbols,
        functions,
        rules,
        first_net,
        first_marking,
        normal_form,
        labels: Vec::new(),
    };
    let evaluator = Evaluator { sources, names: &names, model: &model, options };
    let (first, first_notes) = evaluator.first_state(&checks, start)?;
    notes.extend(first_notes);
    let aliases = names.imports.iter().flat_map(|built| built.aliases.clone()).collect();
    let idle_places = names.imports.iter().flat_map(|built| built.idle_places.clone()).collect();
    let loaded = Loaded { model, first, notes, aliases, idle_places, properties: Vec::new() };
    Ok(Loaded { properties: property::properties(sources, &module.items, &loaded)?, ..loaded })
}

fn set_option(form: &mut NormalForm, word: &Word) -> Result<()> {
    match word.text.as_str() {
        "keep_null" => form.drop_null = false,
        "keep_dead" => form.drop_dead = false,
        "drop_isolated" => form.drop_isolated = true,
        other => {
            let known = ["keep_null", "keep_dead", "drop_isolated"];
            return Err(Error::at(word.span, format!("unknown option `{other}`"))
                .suggest(nearest(other, known))
                .help(format!("the options are: {}", known.join(", "))));
        }
    }
    Ok(())
}

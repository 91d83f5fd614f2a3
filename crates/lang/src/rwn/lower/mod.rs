//! A tree to a model: names are resolved and kinds are checked on the way.

mod choice;
mod colours;
mod drawn_params;
mod edit;
mod edited;
mod first;
mod functions;
mod label;
mod names;
mod notes;
mod params;
mod pattern;
mod premise;
mod questions;
mod rate;
mod rate_notes;
mod rate_table;
mod rule;
mod scope;
mod stated;
mod strategy;
mod unique;
mod unknown;

pub use questions::with_questions;

use rewnet_model::{Expr, Model, NormalForm, Sort};

use super::ast::{Def, Item, Module, Start};
use crate::drawn_rates::add_rates;
use crate::error::{Error, Result, nearest};
use crate::source::Sources;
use crate::syntax::tree::Word;
use crate::{LoadOptions, Loaded};
use first::Evaluator;
use functions::{Finished, Functions};
use names::Names;

pub fn module(
    sources: &Sources,
    module: &Module,
    options: &LoadOptions,
    is_for_chain: bool,
) -> Result<Loaded> {
    let mut names = Names::gather(sources, module, options)?;
    let params = names.functions.iter().zip(&names.origins).filter(|(_, origin)| origin.is_param());
    let params: Vec<_> = params.map(|(function, _)| function.name.as_str()).collect();
    options.check_params(sources.name(module.end.file), &params)?;

    let form = normal_form(&module.items)?;
    names.add_colours(sources, module, options, form)?;
    let functions = Functions::new(&names, options, form);
    let (mut rules, mut notes) = (Vec::new(), Vec::new());
    let mut first: Option<(&Start, Expr, Expr)> = None;
    for item in &module.items {
        match item {
            Item::Param(name, _) | Item::Net(name, _) | Item::Def(Def { name, .. }) => {
                functions.lower(names.function(&name.text).expect("each name is gathered"))?;
            }
            Item::Import(import) => notes.extend_from_slice(&import.drawing.notes),
            Item::Rule(rule) => rules.push(functions.scope().rule(rule, rules.len())?),
            Item::Start(start) if !start.is_replaced => {
                if let Some((earlier, ..)) = first {
                    return Err(second_start(sources, earlier, start));
                }
                let net = functions.constant(&start.net, Sort::Net)?;
                first = Some((start, net, functions.constant(&start.marking, Sort::Bag)?));
            }
            Item::Declare(..) | Item::Label(..) | Item::Option(_) | Item::Strategy(_) => {}
            Item::Start(_) | Item::Colour(..) | Item::ImportAll(_) | Item::NamedStart(_) => {}
            Item::Property(..) | Item::Fair { .. } | Item::Measure(..) | Item::Rate(..) => {}
        }
    }
    let control = strategy::control(sources, &module.items, &names)?;
    let (start, first_net, first_marking) = first.ok_or_else(|| {
        let net = names.all().find(|&(_, kind)| kind == Sort::Net).map_or("NET", |(name, _)| name);
        Error::at(module.end, "the model has no `start`")
            .help(format!("add a line `start {net} with TOKENS`"))
    })?;

    functions.add_steps(rules, control);
    let mut own_rates = Vec::new();
    for item in &module.items {
        match item {
            Item::Rate(name, term) => functions.rate_line(name, term)?,
            Item::Rule(rule) => own_rates.push(rule.rate().map(|rate| rate.span)),
            _ => {}
        }
    }

    let Finished { model, checks, rates, budget } = functions.finish()?;
    let mut model = Model { first_net, first_marking, ..model };
    let evaluator = Evaluator { sources, names: &names, model: &model, options, budget: &budget };
    let (first, first_notes) = evaluator.first_state(&checks, start)?;
    drawn_params::check(&module.items, &model, |name| {
        let id = names.function(name).filter(|&id| names.origins[id].is_param())?;
        Some((id, names.origins[id].span))
    })?;
    model.rates = evaluator.rates(&rates, &own_rates)?;
    let evaluator = Evaluator { sources, names: &names, model: &model, options, budget: &budget };
    notes.extend(evaluator.rate_notes());
    notes.extend(first_notes);
    notes.extend(notes::likely_slips(sources, module, &model, &first, start));
    notes.extend(notes::rules_named_like_transitions(sources, module, &names));
    notes.extend(notes::rules_in_two_files(sources, module));
    let aliases = names.imports.iter().flat_map(|built| built.aliases.clone()).collect();
    let idle_places = names.imports.iter().flat_map(|built| built.idle_places.clone()).collect();
    // A file that states no rate is not made to need one for each of its own steps.
    let has_only_saved_rates = !model.has_rates();
    if is_for_chain || !has_only_saved_rates {
        names.imports.iter().try_for_each(|built| add_rates(&mut model, &built.rates))?;
    }
    Ok(Loaded {
        fairness: names.imports.iter().flat_map(|built| built.fairness.clone()).collect(),
        has_only_saved_rates,
        notes,
        aliases,
        idle_places,
        coloured: names.imports.iter().flat_map(|built| built.coloured.clone()).collect(),

        declared: names.declared(&module.items),
        ..Loaded::new(model, first)
    })
}

fn second_start(sources: &Sources, first: &Start, second: &Start) -> Error {
    let error = Error::at(second.span, "a model has only one `start`")
        .help(format!("the first is {}", sources.whereabouts(first.span, second.span)));
    match first.span.file == second.span.file {
        true => error,
        false => error.help("a `start` in the file that imports both replaces them"),
    }
}

fn normal_form(items: &[Item]) -> Result<NormalForm> {
    let mut form = NormalForm::PAPER;
    for item in items {
        match item {
            // A drawn net keeps all its transitions, and a model has only one normal form.
            Item::Import(_) => (form.drop_null, form.drop_dead) = (false, false),
            Item::Option(word) => set_option(&mut form, word)?,
            _ => {}
        }
    }
    Ok(form)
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

//! The model of a file that holds only a net, whatever its format.

use rewnet_model::{Model, NormalForm, State, Symbols};

use crate::drawing::{Choice, Drawing, ReadDrawing};
use crate::drawn_net::Built;
use crate::drawn_parameters::DrawnParameter;
use crate::drawn_rates::add_rates;
use crate::error::Result;
use crate::overfull;
use crate::sketch::side_by_side;
use crate::source::{FileId, Sources};
use crate::{LoadOptions, Loaded};

pub fn read(
    sources: &Sources,
    file: FileId,
    options: &LoadOptions,
    read_drawing: ReadDrawing,
) -> Result<Loaded> {
    let choice =
        Choice { net: options.net.as_deref(), syntax: "--net N", is_imported: false, options };
    let mut drawing = read_drawing(sources, file, choice)?;
    let parameters: Vec<_> = drawing.parameters.iter().map(|own| own.name.as_str()).collect();
    options.check_params(sources.name(file), &parameters)?;
    let mut loaded = model(&drawing)?;
    if drawing.timing.is_some() {
        loaded.of_chain = Some(drawing.take_timing().and_then(|()| model(&drawing)).map(Box::new));
    }
    Ok(loaded)
}

fn model(drawing: &Drawing) -> Result<Loaded> {
    let mut symbols = Symbols::default();
    let Built {
        net,
        marking,
        aliases,
        idle_places,
        units,
        pages,
        rates,
        fairness,
        coloured,
        constant_places,
    } = drawing.build(&mut symbols);
    let first = State::new(net.clone(), marking.clone(), NormalForm::NONE);
    let mut notes = drawing.notes.clone();
    notes.extend(first_state_notes(drawing, &symbols, &first));
    let placement = side_by_side(pages).into();
    let mut model =
        Model { units, placement, ..Model::of_net(symbols, net, marking, NormalForm::NONE) };
    model.functions.extend(drawing.parameters.iter().map(DrawnParameter::function));
    add_rates(&mut model, &rates)?;
    Ok(Loaded {
        notes,
        aliases,
        idle_places,
        fairness,
        coloured,
        constant_places,
        ..Loaded::new(model, first)
    })
}

/// What a `.rwn` file is told of its first state.
fn first_state_notes(drawing: &Drawing, symbols: &Symbols, first: &State) -> Vec<String> {
    let mut notes = overfull::notes(symbols, first);
    if first.marking.is_empty() && first.is_dead() {
        let Drawing { position, how_to_mark, .. } = drawing;
        notes.push(format!("{position}: there are no tokens, so nothing fires; {how_to_mark}"));
    }
    notes
}

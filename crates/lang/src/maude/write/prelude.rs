//! The Maude modules that an exported model stands on.
//!
//! In the template, a line that ends in marks such as `%five` is kept only if they all apply.

use rewnet_model::NormalForm;

const TEMPLATE: &str = include_str!("prelude.maude");
const CONTROL: &str = include_str!("control.maude");

/// With `extras`, a transition has five bags of arcs rather than three, and places have capacities.
/// With `priorities`, each entry `T |-> Q` of a net reduces to `ranked(T, Q, 0)`. Rules on the parts
/// of an entry then keep its priority, as they must. With `control`, `PT-CONTROL` follows.
pub fn prelude(form: NormalForm, extras: bool, priorities: bool, control: bool) -> String {
    let marks = [
        ("%three", !extras),
        ("%five", extras),
        ("%flat", !priorities),
        ("%ranked", priorities),
        ("%null", form.drop_null),
        ("%dead", form.drop_dead),
        ("%isolated", form.drop_isolated),
    ];
    let (more, empty) = if extras { (", Reads, Clears", ", nilP, nilP") } else { ("", "") };
    let entry = if priorities { "ranked(Name, Arcs, Rank)" } else { "Name |-> Arcs" };
    let keep = |mut line: &str| {
        while let Some((rest, applies)) =
            marks.iter().find_map(|&(mark, applies)| Some((line.strip_suffix(mark)?, applies)))
        {
            line = applies.then_some(rest.trim_end())?;
        }
        Some(line.replace("%more", more).replace("%empty", empty).replace("%entry", entry) + "\n")
    };
    let control = [""].into_iter().chain(CONTROL.lines()).filter(|_| control);
    TEMPLATE.lines().chain(control).filter_map(keep).collect()
}

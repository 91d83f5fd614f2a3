//! The Maude modules that an exported model stands on.
//!
//! In the template, a line that ends in marks such as `%five` is kept only if they all apply.

use rewnet_model::NormalForm;

const TEMPLATE: &str = include_str!("prelude.maude");

/// With `extras`, a transition has five bags of arcs rather than three, and places have capacities.
pub fn prelude(form: NormalForm, extras: bool) -> String {
    let marks = [
        ("%three", !extras),
        ("%five", extras),
        ("%null", form.drop_null),
        ("%dead", form.drop_dead),
        ("%isolated", form.drop_isolated),
    ];
    let (more, empty) = if extras { (", Reads, Clears", ", nilP, nilP") } else { ("", "") };
    let keep = |mut line: &str| {
        while let Some((rest, applies)) =
            marks.iter().find_map(|&(mark, applies)| Some((line.strip_suffix(mark)?, applies)))
        {
            line = applies.then_some(rest.trim_end())?;
        }
        Some(line.replace("%more", more).replace("%empty", empty) + "\n")
    };
    TEMPLATE.lines().filter_map(keep).collect()
}

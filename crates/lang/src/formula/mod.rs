//! Predicates, temporal formulas, measures and states, read against a model from any of the readers.

mod advice;
pub mod contest;
mod context;
mod families;
mod idle_rates;
mod logic;
mod measure;
mod names;
mod steps;
mod times;

use rewnet_model::{Claim, Expr, Formula, Measure, Op, Sort, State, StepSet, Value};

use crate::error::{Error, Result, nearest};
use crate::questions::{Questions, Written};
use crate::source::{Sources, Span};
use crate::syntax::budget::Budget;
use crate::syntax::dialect::Dialect;
use crate::syntax::errors::remedy;
use crate::syntax::parse::{Mode, Parser};
use crate::{Loaded, show};
use context::{FinishedModel, Reader, Subject};
pub(crate) use families::family_terms;
pub(crate) use idle_rates::idle_rates;
pub use logic::Logic;
use names::Names;

/// Reads a formula on a model. Messages call the text `name`.
pub fn formula(loaded: &Loaded, name: &str, text: &str, logic: Logic) -> Result<Formula, Error> {
    read_text(loaded, name, text, Subject::Argument, |reader, parser| reader.whole(parser, logic))
}

/// Reads `MARKING`, which is in the first net, or `NET with MARKING`. Messages call the text `name`.
pub fn state(loaded: &Loaded, name: &str, text: &str) -> Result<State, Error> {
    let state = read_text(loaded, name, text, Subject::State, read_state)?;
    match loaded.constant_places.iter().find(|&&place| state.marking.get(place) > 0) {
        None => Ok(state),
        Some(place) => Err(Error::new(format!(
            "{name} marks `{}`, and the net was unfolded without the bindings that need a token there",
            loaded.model.symbols.show(place.0)
        ))
        .help("import the net into a `.rwn` file, which keeps every binding")),
    }
}

/// Reads the name of a transition, a family, a label, a rule or a strategy; or several, with commas
/// between. Messages call the text `name`.
pub fn steps(loaded: &Loaded, name: &str, text: &str) -> Result<StepSet, Error> {
    read_text(loaded, name, text, Subject::Steps, |reader, parser| reader.all_steps(parser))
}

/// Reads a measure, or the name of one that the model states. Messages call the text `name`.
pub fn measure(loaded: &Loaded, name: &str, text: &str) -> Result<Measure, Error> {
    let (own, wanted) = (loaded.measures.iter().map(|own| own.name.as_str()), text.trim());
    if let Some(at) = own.clone().position(|own| own == wanted) {
        return Ok(loaded.measures[at].measure.clone());
    }
    let may_be_name = !loaded.measures.is_empty() && !text.contains('(');
    read_text(loaded, name, text, Subject::Argument, |reader, parser| reader.measure(parser))
        .map_err(|error| match nearest(wanted, own.clone()) {
            _ if !may_be_name => error,
            Some(near) => error.help_instead(format!("did you mean `{near}`?")),
            None => error.help(names::listing("measure", own.collect())),
        })
}

/// Reads the properties, the fairness and the measures of a file.
pub(crate) fn questions(
    loaded: &Loaded,
    sources: &Sources,
    written: &Written,
) -> Result<Questions> {
    let (Written { claims, steps, measures }, mut questions) = (written, Questions::default());
    if claims.is_empty() && steps.is_empty() && measures.is_empty() {
        return Ok(questions);
    }
    let (names, budget) = (&Names::of(loaded), &Budget::default());
    let reader = &mut Reader::with(FinishedModel::new(loaded, names, Subject::Property, budget));
    for &span in claims {
        questions.claims.push(read_span(reader, sources, span, read_claim)?);
    }
    for &span in measures {
        let read = |reader: &mut Reader, parser: Parser| reader.measure(parser);
        questions.measures.push(read_span(reader, sources, span, read)?);
    }
    reader.context.subject = Subject::Steps;
    for &span in steps {
        let read = |reader: &mut Reader, parser: Parser| reader.all_steps(parser);
        questions.steps.push(read_span(reader, sources, span, read)?);
    }
    Ok(questions)
}

/// What `read` makes of a text that stands by itself.
fn read_text<T>(
    loaded: &Loaded,
    name: &str,
    text: &str,
    subject: Subject,
    read: impl FnOnce(&mut Reader, Parser) -> Result<T>,
) -> Result<T> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    let (names, budget) = (&Names::of(loaded), &Budget::default());
    let mut reader = Reader::with(FinishedModel::new(loaded, names, subject, budget));
    read_span(&mut reader, &sources, sources.whole(file), read)
        .map_err(|error| error.quote(&sources))
}

/// What `read` makes of the text in a span.
fn read_span<T>(
    reader: &mut Reader,
    sources: &Sources,
    span: Span,
    read: impl FnOnce(&mut Reader, Parser) -> Result<T>,
) -> Result<T> {
    let parser = Parser::new(sources, span, Dialect::Formula(reader.context.names));
    let result = parser.and_then(|parser| read(reader, parser));
    result.map_err(|error| reader.context.advise(error, sources.text(span.file), span))
}

fn read_claim(reader: &mut Reader, mut parser: Parser) -> Result<Claim> {
    const KINDS: [&str; 5] = ["deadlock_free", "home", "invariant", "ctl", "ltl"];
    let alone = |error: Error| error.help("this kind of property takes no formula");
    Ok(match KINDS.into_iter().find(|kind| parser.eat(kind)) {
        Some("deadlock_free") => {
            parser.expect_end().map_err(alone).map(|()| Claim::deadlock_free())?
        }
        Some("home") => parser
            .expect_end()
            .map_err(alone)
            .map(|()| Claim::home(&reader.context.loaded.model, &reader.context.loaded.first))?,
        Some("invariant") => Claim::Ctl(reader.whole(parser, Logic::Predicate)?.always()),
        Some("ctl") => Claim::Ctl(reader.whole(parser, Logic::Ctl)?),
        Some(_) => Claim::Ltl(reader.whole(parser, Logic::Ltl)?),
        None => {
            return Err((parser.expected("a kind of property"))
                .suggest(nearest(parser.peek().text, KINDS))
                .help(format!("write one of: {}", KINDS.join(", ")))
                .help("the kind comes before a formula, as in `ctl AG a <= 1`"));
        }
    })
}

fn read_state(reader: &mut Reader, mut parser: Parser) -> Result<State> {
    let FinishedModel { loaded, names, .. } = reader.context;
    let has_net =
        parser.has_ahead("with") || names.is_net(parser.peek().text) && parser.starts_term(1);
    let net = has_net.then(|| parser.enclosed(Mode::Bag, Parser::primary)).transpose()?;
    parser.eat("with");
    let marking = parser.enclosed(Mode::Bag, Parser::quantity)?;
    parser.expect_end()?;
    reader.read_colours(net.iter().chain([&marking]))?;
    let parts = vec![
        match &net {
            Some(net) => reader.term(net, Sort::Net)?,
            None => Expr::Value(Value::Net(loaded.first.net.clone())),
        },
        reader.term(&marking, Sort::Bag)?,
    ];
    let span = net.map_or(marking.span, |net| net.span.to(marking.span));
    reader.context.eval(&Expr::Op(Op::State, parts), span)?.into_state().map_err(|cause| {
        let why = show::ill_defined(&loaded.model, &cause);
        Error::at(span, format!("this is no state: {why}")).help(remedy(&cause))
    })
}

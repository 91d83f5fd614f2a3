//! The XML formulas of the Model Checking Contest.

mod salvage;

use std::path::Path;

use rewnet_model::{Claim, Expr, Formula, MARKING, Name, Op, Place, Sort, Tran, Value, with_stack};
use rustc_hash::FxHashMap;

use super::logic::{Logic, temporal};
use super::names::{Names, listing};
use crate::Loaded;
use crate::error::{Error, Result, nearest};
use crate::source::Sources;
use crate::syntax::build::{balanced, op};
use crate::syntax::words;
use crate::xml::{self, Element, excerpt};
use salvage::salvage;

const PATH_OPERATORS: [(&str, char); 4] =
    [("next", 'X'), ("finally", 'F'), ("globally", 'G'), ("until", 'U')];

const COMPARISONS: [(&str, Op); 6] = [
    ("integer-le", Op::LessEq),
    ("integer-lt", Op::Less),
    ("integer-ge", Op::GreaterEq),
    ("integer-gt", Op::Greater),
    ("integer-eq", Op::Equal),
    ("integer-ne", Op::NotEqual),
];

/// For each `<property>` of a file, in order: its id and what it asks, or why it cannot be read.
pub type Questions<T> = Vec<Result<(String, T), Error>>;

/// Reads a file of formulas in one logic. The reachability formulas are CTL.
pub fn claims(loaded: &Loaded, path: &Path, logic: Logic) -> Result<Questions<Claim>, Error> {
    read(loaded, path, |reader, root| {
        // The contest writes the quantifier that LTL leaves out.
        let is_quantified = logic == Logic::Ltl && root.name == "all-paths";
        let formula = reader.formula(if is_quantified { only(root)? } else { root }, logic)?;
        Ok(if logic == Logic::Ltl { Claim::Ltl(formula) } else { Claim::Ctl(formula) })
    })
}

/// Reads a file of sets of places whose bound is asked.
pub fn bounds(loaded: &Loaded, path: &Path) -> Result<Questions<Vec<Place>>, Error> {
    read(loaded, path, |reader, root| match root.name.as_str() {
        "place-bound" => Ok(reader.nodes(root, Sort::Place)?.into_iter().map(Place).collect()),
        _ => Err(unexpected(root, "`<place-bound>`")),
    })
}

/// The tokens of some places together, in the state at hand.
pub fn count(places: impl IntoIterator<Item = Place>) -> Expr {
    let count = |place| op(Op::Count, [Expr::Var(MARKING), Expr::Value(Value::Place(place))]);
    sum(places.into_iter().map(count).collect())
}

/// What holds where one of some transitions is enabled.
pub fn enabled(transitions: impl IntoIterator<Item = Tran>) -> Formula {
    let test = |tran| op(Op::Enabled, [Formula::state(), Expr::Value(Value::Tran(tran))]);
    Formula::Or(transitions.into_iter().map(test).map(Formula::Holds).collect())
}

fn read<T>(
    loaded: &Loaded,
    path: &Path,
    read_formula: impl Fn(&Reader, &Element) -> Result<T>,
) -> Result<Questions<T>> {
    let mut sources = Sources::default();
    let file = sources.read(path)?;
    let mut coloured = FxHashMap::default();
    for node in &loaded.coloured {
        for text in node.id.iter().chain([&node.name]) {
            coloured.insert((node.sort, text.as_str()), &node.members[..]);
        }
    }
    let reader = Reader { names: Names::of(loaded), coloured };
    let question = |property: &Element| {
        let id = part(property, "id")?;
        if id.text().is_empty() || id.text().contains(char::is_whitespace) {
            return Err(id.error("an id must be one word"));
        }
        let formula = part(property, "formula")
            .and_then(|formula| read_formula(&reader, only(formula)?))
            .map_err(|error| error.help(format!("this is in `{}`", excerpt(id.text()))))?;
        Ok((id.text().to_owned(), formula))
    };
    let questions = match xml::parse(&sources, file) {
        Ok(root) if root.name != "property-set" => Err(unexpected(&root, "`<property-set>`")),
        Ok(root) => part(&root, "property").map(|_| root.all("property").map(question).collect()),
        Err(fault) => salvage(&sources, file, fault, question),
    };
    let quote = |error: Error| error.quote(&sources);
    let questions: Questions<T> = questions.map_err(quote)?;
    Ok(questions.into_iter().map(|question| question.map_err(quote)).collect())
}

fn unexpected(element: &Element, what: &str) -> Error {
    element.error(format!("expected {what}, found `<{}>`", excerpt(&element.name)))
}

fn part<'e>(element: &'e Element, name: &str) -> Result<&'e Element> {
    let missing = || element.error(format!("`<{}>` needs a `<{name}>`", element.name));
    element.child(name).ok_or_else(missing)
}

fn exactly<const N: usize>(element: &Element) -> Result<&[Element; N]> {
    element.children.as_slice().try_into().map_err(|_| {
        let (name, found) = (&element.name, element.children.len());
        let operands = if N == 1 { "operand" } else { "operands" };
        element.error(format!("`<{name}>` takes {N} {operands}, not {found}"))
    })
}

fn only(element: &Element) -> Result<&Element> {
    exactly::<1>(element).map(|[only]| only)
}

fn sum(terms: Vec<Expr>) -> Expr {
    if terms.is_empty() { Expr::int(0) } else { balanced(Op::Add, terms) }
}

struct Reader<'a> {
    names: Names<'a>,
    /// The members of each node of a coloured net, by its name and by its id.
    coloured: FxHashMap<(Sort, &'a str), &'a [Name]>,
}

impl Reader<'_> {
    fn formula(&self, element: &Element, logic: Logic) -> Result<Formula> {
        let inner = |child: &Element| with_stack(|| self.formula(child, logic));
        let all = || element.children.iter().map(inner).collect::<Result<Vec<_>>>();
        let name = element.name.as_str();
        if let Some(test) = words::find(&COMPARISONS, name) {
            let [left, right] = exactly::<2>(element)?;
            return Ok(Formula::Holds(op(test, [self.integer(left)?, self.integer(right)?])));
        }
        Ok(match name {
            "true" => Formula::TRUE,
            "false" => !Formula::TRUE,
            "deadlock" => Formula::Final,
            "negation" => !inner(only(element)?)?,
            "conjunction" => Formula::And(all()?),
            "disjunction" => Formula::Or(all()?),
            "is-fireable" => enabled(self.nodes(element, Sort::Tran)?.into_iter().map(Tran)),
            "all-paths" | "exists-path" if logic == Logic::Ctl => {
                let letter = if name == "all-paths" { 'A' } else { 'E' };
                temporal(letter, vec![self.path(only(element)?, logic)?])
            }
            _ if logic == Logic::Ltl => self.path(element, logic)?,
            _ => return Err(unexpected(element, "a formula on a state")),
        })
    }

    fn path(&self, element: &Element, logic: Logic) -> Result<Formula> {
        let Some(letter) = words::find(&PATH_OPERATORS, &element.name) else {
            return Err(unexpected(element, "a formula on a path"));
        };
        let holders = match letter {
            'U' => vec![part(element, "before")?, part(element, "reach")?],
            _ => vec![element],
        };
        let parts =
            holders.into_iter().map(|holder| with_stack(|| self.formula(only(holder)?, logic)));
        Ok(temporal(letter, parts.collect::<Result<_>>()?))
    }

    fn integer(&self, element: &Element) -> Result<Expr> {
        let inner = |child: &Element| with_stack(|| self.integer(child));
        Ok(match element.name.as_str() {
            "integer-constant" => Expr::int(element.text().parse().map_err(|_| {
                element.error(format!("`{}` is no integer of 64 bits", excerpt(element.text())))
            })?),
            "tokens-count" => count(self.nodes(element, Sort::Place)?.into_iter().map(Place)),
            "integer-sum" => sum(element.children.iter().map(inner).collect::<Result<_>>()?),
            "integer-difference" => {
                let [left, right] = exactly::<2>(element)?;
                op(Op::Sub, [inner(left)?, inner(right)?])
            }
            _ => return Err(unexpected(element, "an integer")),
        })
    }

    /// The places or the transitions that an element lists. The contest has empty lists too.
    fn nodes(&self, list: &Element, sort: Sort) -> Result<Vec<Name>> {
        let what = if sort == Sort::Place { "place" } else { "transition" };
        let node = |child: &Element| {
            if child.name != what {
                return Err(unexpected(child, &format!("`<{what}>`")));
            }
            if let Some(members) = self.coloured.get(&(sort, child.text())) {
                return Ok(members.to_vec());
            }
            let found =
                self.names.node(child.text(), sort).filter(|&name| self.names.has(sort, name));
            found.map(|name| vec![name]).ok_or_else(|| {
                let known = self.names.all().into_iter().filter(|&(_, kind)| kind == sort);
                let known: Vec<_> = known.map(|(name, _)| name).collect();
                let error = child.error(format!("unknown {what} `{}`", excerpt(child.text())));
                error.suggest(nearest(child.text(), known.clone())).or_help(listing(what, known))
            })
        };
        if !list.text().is_empty() {
            let name = excerpt(list.text());
            return Err(list.error(format!("`{name}` must stand in a `<{what}>`")));
        }
        Ok(list.children.iter().map(node).collect::<Result<Vec<_>>>()?.concat())
    }
}

//! The tokens of markings and arcs.

use rewnet_model::{Count, Value, with_stack};

use super::colours::{Set, difference};
use super::kind::Kind;
use super::lowered::Lowered;
use super::page::required;
use super::scope::Scope;
use super::term::{Form, Term};
use crate::coloured::{ColourId, Component, Multiset, Scalar};
use crate::error::{Error, Result};

/// The token with these colours, one for each set.
fn token(sets: &[Set], colours: impl Iterator<Item = Scalar>) -> Multiset {
    let component = |(set, term): (&Set, _)| Component { term, size: set.size.into() };
    Multiset::Tuple(sets.iter().zip(colours).map(component).collect())
}

impl Scope<'_> {
    pub fn tokens(&mut self, text: &str, domain: &[ColourId]) -> Result<Multiset> {
        match domain {
            [] => self.factor(&Term::scalar(text)?).map(Multiset::plain),
            _ => self.multiset(&Term::multiset(text)?, domain),
        }
    }

    fn factor(&mut self, term: &Term) -> Result<Scalar> {
        match self.lower(term, Kind::Integer)? {
            Lowered::Value(Value::Int(count)) if Count::try_from(count).is_err() => {
                let message = format!("{count} is not a count from 0 to {}", Count::MAX);
                Err(self.options.recall(Error::new(message)))
            }
            count => count.into_scalar(),
        }
    }

    fn multiset(&mut self, term: &Term, domain: &[ColourId]) -> Result<Multiset> {
        self.count_term()?;
        with_stack(|| match term.form {
            Form::Integer(0) => Ok(Multiset::EMPTY),
            Form::Tuple => self.tuple(&term.args, domain),
            Form::Name(name) => self.named_multiset(name, domain),
            Form::Tokens(_) => Err(Error::new("it depends on the marking")),
            Form::Sum => {
                let (mut added, mut taken) = (Vec::new(), Vec::new());
                for (is_taken, summand) in term.summands() {
                    let tokens = self.multiset(summand, domain)?;
                    if is_taken { taken.push(tokens) } else { added.push(tokens) }
                }
                Ok(difference(added, taken))
            }
            _ => Err(Error::new("the place has colours, so tuples such as `<x>` are expected")
                .help("a factor that is a sum needs brackets, as in `(N + 1)<x>`")),
        })
    }

    fn named_multiset(&mut self, name: &str, domain: &[ColourId]) -> Result<Multiset> {
        let node = self.page.get("constant", name, "a constant")?;
        if self.classes.domain(node)? != domain {
            return Err(Error::new(format!("{} is not of the place's domain", node.called())));
        }
        let text = required(node.element, "value")?;
        // It is parsed anew at each use.
        self.expand(text.len() / 16)?;
        self.open_constant(node)?;
        let tokens = self.closed_tokens(text, domain);
        self.open_constants.pop();
        tokens.map_err(|error| node.blame("value", text, error))
    }

    /// Tokens that no binding decides.
    pub fn closed_tokens(&mut self, text: &str, domain: &[ColourId]) -> Result<Multiset> {
        let (variables, bounds) = (std::mem::take(&mut self.variables), self.bounds.len());
        let tokens = self.tokens(text, domain)?;
        if !std::mem::replace(&mut self.variables, variables).is_empty() {
            return Err(Error::new("it has a variable"));
        }
        if self.bounds.len() > bounds {
            return Err(Error::new("it has `++` or `--` in a class that is not circular"));
        }
        Ok(tokens)
    }

    fn tuple(&mut self, args: &[Term], domain: &[ColourId]) -> Result<Multiset> {
        let [factor, condition, filter, components @ ..] = args else {
            unreachable!("a tuple has these three")
        };
        if components.len() != domain.len() {
            let (found, wanted) = (components.len(), domain.len());
            return Err(Error::new(format!(
                "a tuple of {found} stands where one of {wanted} is expected"
            )));
        }
        let sets = components.iter().zip(domain).map(|(term, &class)| self.set(term, class));
        let sets: Vec<_> = sets.collect::<Result<_>>()?;
        let singles: Option<Vec<_>> = sets.iter().map(|set| set.single().cloned()).collect();
        let tokens = match singles {
            _ if filter.form != Form::Truth(true) => self.filter(&sets, filter, domain)?,
            Some(colours) => token(&sets, colours.into_iter()),
            None => {
                let component = |set: &Set| {
                    Ok(Component { term: self.tokens_of_set(set)?, size: set.size.into() })
                };
                Multiset::Product(sets.iter().map(component).collect::<Result<_>>()?)
            }
        };
        let tokens = Multiset::scaled(self.factor(factor)?, tokens);
        Ok(Multiset::scaled(self.scalar(condition, Kind::Truth)?, tokens))
    }

    /// Asks the filter about each tuple that the sets may have.
    fn filter(&mut self, sets: &[Set], filter: &Term, domain: &[ColourId]) -> Result<Multiset> {
        let choices = |set: &Set| if set.single().is_some() { 1 } else { set.size as usize };
        let count = sets.iter().map(choices).fold(1, usize::saturating_mul);
        self.expand(count.saturating_mul(sets.iter().map(Set::part_count).sum()))?;
        let mut kept = Vec::new();
        for mut number in 0..count {
            let (mut colours, mut conditions) = (Vec::new(), Vec::new());
            for set in sets {
                let chosen = Scalar::Known((number % choices(set)) as i64);
                number /= choices(set);
                conditions.extend(set.single().is_none().then(|| set.contains(&chosen)));
                colours.push(set.single().cloned().unwrap_or(chosen));
            }
            self.filtered = colours.iter().cloned().zip(domain.iter().copied()).collect();
            let passes = self.scalar(filter, Kind::Truth);
            self.filtered.clear();
            conditions.push(passes?);
            kept.push(Multiset::scaled(Scalar::All(conditions), token(sets, colours.into_iter())));
        }
        Ok(Multiset::Sum(kept))
    }
}

//! Patterns. A variable is written with its sort where it is first bound, unless its position tells.

use rewnet_model::{Expr, Pattern, Sort, with_stack};

use super::terms::{Level, arrow, at_least};
use super::{Printer, sort_name};

impl Printer<'_> {
    /// The text of a pattern that needs no parentheses where it stands.
    pub(super) fn bare_pattern(&mut self, pattern: &Pattern, usual: Option<Sort>) -> String {
        let (_, text) = self.pattern(pattern, usual);
        text
    }

    /// A pattern where a lone variable has the `usual` sort, if it has any.
    pub(super) fn pattern(&mut self, pattern: &Pattern, usual: Option<Sort>) -> (Level, String) {
        let text = match pattern {
            &Pattern::Var(slot, sort) => {
                let is_plain =
                    std::mem::replace(&mut self.is_bound[slot], true) || usual == Some(sort);
                let name = &self.variables[slot];
                if is_plain { name.clone() } else { format!("({name} as {})", sort_name(sort)) }
            }
            Pattern::Value(value) => return self.leveled(&Expr::Value(value.clone())),
            Pattern::Succ(inner) => {
                format!("succ({})", with_stack(|| self.bare_pattern(inner, Some(Sort::Nat))))
            }
            Pattern::Place(stem, indices) | Pattern::Tran(stem, indices) => {
                let indices =
                    indices.iter().map(|index| self.bare_pattern(index, Some(Sort::Nat))).collect();
                self.name(*stem, indices)
            }
            Pattern::Bag { .. } => return (Level::Sum, self.bag_pattern(pattern)),
            Pattern::Arcs(bags) => {
                return (Level::Arrow, arrow(bags.iter().map(|bag| self.bag_pattern(bag))));
            }
            Pattern::Net { .. } => {
                let parts = self.net_pattern(pattern);
                self.braces(&parts)
            }
            Pattern::State(parts) => {
                let net = self.bare_pattern(&parts[0], Some(Sort::Net));
                format!("state({net}, {})", self.bare_pattern(&parts[1], Some(Sort::Bag)))
            }
        };
        (Level::Atom, text)
    }

    fn atom(&mut self, pattern: &Pattern, usual: Sort) -> String {
        at_least(Level::Atom, self.pattern(pattern, Some(usual)))
    }

    pub(super) fn bag_pattern(&mut self, pattern: &Pattern) -> String {
        let (entries, rests) = match pattern {
            Pattern::Bag { entries, rests } => (&entries[..], &rests[..]),
            Pattern::Value(value) => return self.term(&Expr::Value(value.clone()), Level::Sum),
            whole => (&[][..], std::slice::from_ref(whole)),
        };
        // The place comes first, as it does in matching.
        let mut entry = |(place, count): &(Pattern, Pattern)| {
            let place = self.atom(place, Sort::Place);
            format!("{} {place}", self.atom(count, Sort::Positive))
        };
        let mut parts: Vec<_> = entries.iter().map(&mut entry).collect();
        parts.extend(rests.iter().map(|rest| format!("...{}", self.atom(rest, Sort::Bag))));
        if parts.is_empty() { "0".to_owned() } else { parts.join(" + ") }
    }

    pub(super) fn net_pattern(&mut self, pattern: &Pattern) -> Vec<String> {
        let (entries, rests) = match pattern {
            Pattern::Net { entries, rests } => (&entries[..], &rests[..]),
            Pattern::Value(value) => return self.net_parts(&Expr::Value(value.clone())),
            whole => (&[][..], std::slice::from_ref(whole)),
        };
        let mut entry = |(tran, arcs): &(Pattern, Pattern)| {
            format!(
                "{}: {}",
                self.atom(tran, Sort::Tran),
                self.bare_pattern(arcs, Some(Sort::Arcs))
            )
        };
        let mut parts: Vec<_> = entries.iter().map(&mut entry).collect();
        parts.extend(rests.iter().map(|rest| format!("...{}", self.atom(rest, Sort::Net))));
        parts
    }
}

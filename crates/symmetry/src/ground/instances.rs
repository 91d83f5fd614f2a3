//! The ground instances of a rule, as vertices.

use std::collections::BTreeSet;
use std::mem::discriminant;

use rewnet_model::{Condition, Node, Op, Pattern, Rule, Sort, Value, with_stack};
use rustc_hash::FxHashSet;

use super::evaluate::{Bindings, Evaluator};
use super::term::{Facts, Symbol, Term};
use crate::mentions::Family;
use crate::term_graph::{Colour, VertexId};

/// An instance whose conditions have been evaluated up to some point.
struct Partial {
    bindings: Bindings,
    /// What is left of those conditions. All must hold, so their order does not matter.
    conditions: Vec<VertexId>,
    /// The index of the rule's next condition.
    next: usize,
}

/// Where in a match a part of a pattern stands.
#[derive(Clone, Copy)]
struct Site {
    /// What the whole pattern is matched against.
    subject: VertexId,
    is_duplicate_free: bool,
    is_head: bool,
    /// The part of the subject that is matched here, if there is no choice. A variable is named by
    /// that rather than by its slot, so that `t[0]: _` and `t[1]: _` can change places.
    part: Option<VertexId>,
}

/// Makes the instances of rules. A name pattern ranges over a *universe* of nodes.
pub struct Grounder<'a> {
    pub evaluator: Evaluator<'a>,
    pub universe: &'a BTreeSet<Node>,
    /// The families of the name patterns so far.
    pub families: BTreeSet<Family>,
}

/// Adds the name patterns in a pattern to a list, with their families.
fn name_patterns<'p>(pattern: &'p Pattern, found: &mut Vec<(Family, &'p Pattern)>) {
    match *pattern {
        Pattern::Place(stem, _) => found.push((Family { is_place: true, stem }, pattern)),
        Pattern::Tran(stem, _) => found.push((Family { is_place: false, stem }, pattern)),
        _ => with_stack(|| pattern.parts().for_each(|part| name_patterns(part, found))),
    }
}

/// The index that a pattern stands for, once its variable is bound.
fn index_of(pattern: &Pattern, bindings: &Bindings) -> Option<i64> {
    let value = match pattern {
        Pattern::Succ(inner) => return Some(with_stack(|| index_of(inner, bindings))? + 1),
        Pattern::Var(slot, _) => bindings[*slot].as_ref()?.value()?,
        Pattern::Value(value) => value,
        _ => return None,
    };
    if let Value::Int(index) = *value { Some(index) } else { None }
}

impl<'a> Grounder<'a> {
    pub fn new(evaluator: Evaluator<'a>, universe: &'a BTreeSet<Node>) -> Self {
        Self { evaluator, universe, families: BTreeSet::new() }
    }

    /// The instances of a rule with their variables, less those whose conditions fail in every state.
    pub fn instances(&mut self, rule: &Rule) -> Option<Vec<(VertexId, Bindings)>> {
        let subject = self.evaluator.forms.list(Symbol::Subject, &[]);
        let site = Site { subject, is_duplicate_free: true, is_head: true, part: Some(subject) };
        let mut instances = Vec::new();
        for mut bindings in self.bind_indices(&rule.pattern, vec![None; rule.variables.len()])? {
            self.evaluator.forms.matched_parts.clear();
            let head = self.pattern(&rule.pattern, site, &mut bindings)?;
            let mut open = vec![Partial { bindings, conditions: Vec::new(), next: 0 }];
            while let Some(mut partial) = open.pop() {
                if let Some(condition) = rule.conditions.get(partial.next) {
                    partial.next += 1;
                    open.extend(self.condition(condition, partial)?);
                    continue;
                }
                let result = self.evaluator.eval(&rule.result, &partial.bindings)?;
                let forms = &mut self.evaluator.forms;
                let conditions = forms.graph.add(Colour::Set, partial.conditions);
                let parts = [head, conditions, forms.vertex(&result)?];
                instances.push((
                    forms.list(Symbol::Instance(rule.sort as u8), &parts),
                    partial.bindings,
                ));
            }
        }
        Some(instances)
    }

    /// Each way to bind the variables of the name patterns in a pattern.
    fn bind_indices(&mut self, pattern: &Pattern, bindings: Bindings) -> Option<Vec<Bindings>> {
        let mut names = Vec::new();
        name_patterns(pattern, &mut names);
        let mut ways = vec![bindings];
        for (family, name) in names {
            self.families.insert(family);
            self.evaluator.spend(self.universe.len() / 16)?;
            let members = self.universe.iter().filter(|&&node| Family::of(node) == family);
            let members: Vec<_> = members.map(|&node| Value::from(node)).collect();
            for bindings in std::mem::take(&mut ways) {
                for member in &members {
                    ways.extend(self.evaluator.matches(name, member, &bindings)?);
                }
            }
        }
        Some(ways)
    }

    /// The instances that a condition makes of this one.
    fn condition(&mut self, condition: &Condition, mut partial: Partial) -> Option<Vec<Partial>> {
        let term = self.evaluator.eval(condition.term(), &partial.bindings)?;
        let test = match condition {
            Condition::Test(_) => term,
            &Condition::Match(Pattern::Var(slot, sort), _) if term.value().is_none() => {
                self.bind_variable(&mut partial.bindings[slot], sort, term)?
            }
            Condition::Match(pattern, _) => return self.each_match(pattern, &term, &partial),
        };
        let forms = &mut self.evaluator.forms;
        match test.value() {
            Some(Value::Bool(true)) => {}
            Some(_) => return Some(Vec::new()),
            None => {
                let (all, test) = (forms.colour(Symbol::Unordered(Op::And)), forms.vertex(&test)?);
                partial.conditions.extend(forms.graph.flattened(all, test));
            }
        }
        Some(vec![partial])
    }

    /// Lets a variable stand for a term, and gives the condition under which it can.
    fn bind_variable(&mut self, bound: &mut Option<Term>, sort: Sort, term: Term) -> Option<Term> {
        if let Some(earlier) = bound {
            return self.evaluator.apply(Op::Equal, &[earlier.clone(), term]);
        }
        *bound = Some(term.clone());
        self.evaluator.apply(Op::HasSort(sort), &[term])
    }

    fn each_match(
        &mut self,
        pattern: &Pattern,
        term: &Term,
        from: &Partial,
    ) -> Option<Vec<Partial>> {
        let with = |bindings| Partial { bindings, conditions: from.conditions.clone(), ..*from };
        if let Some(value) = term.value() {
            let matches = self.evaluator.matches(pattern, value, &from.bindings)?;
            self.evaluator.spend(matches.len() * from.conditions.len())?;
            return Some(matches.into_iter().map(with).collect());
        }
        let subject = self.evaluator.forms.vertex(term)?;
        let mut names = Vec::new();
        name_patterns(pattern, &mut names);
        if !names.is_empty() && !self.stays_in_universe(subject)? {
            return None;
        }
        let is_duplicate_free = term.facts().is_duplicate_free;
        let site = Site { subject, is_duplicate_free, is_head: false, part: Some(subject) };
        let mut partials = Vec::new();
        for bindings in self.bind_indices(pattern, from.bindings.clone())? {
            let mut partial = with(bindings);
            let pattern = self.pattern(pattern, site, &mut partial.bindings)?;
            partial.conditions.push(self.evaluator.forms.list(Symbol::Match, &[pattern, subject]));
            partials.push(partial);
        }
        Some(partials)
    }

    /// Whether a term holds only nodes of the universe, given that the state does.
    fn stays_in_universe(&mut self, root: VertexId) -> Option<bool> {
        let (mut open, mut seen) = (vec![root], FxHashSet::default());
        while let Some(id) = open.pop() {
            self.evaluator.spend(1)?;
            let forms = &self.evaluator.forms;
            let vertex = &forms.graph.vertices[id as usize];
            let is_foreign = match vertex.colour {
                Colour::Leaf(node) => !self.universe.contains(&node),
                colour => forms.naming_colours.contains(&colour),
            };
            if is_foreign {
                return Some(false);
            }
            open.extend(vertex.parts.iter().filter(|&&part| seen.insert(part)));
        }
        Some(true)
    }

    /// The vertex of a pattern whose indices are bound. It binds the other variables.
    fn pattern(
        &mut self,
        pattern: &Pattern,
        site: Site,
        bindings: &mut Bindings,
    ) -> Option<VertexId> {
        self.evaluator.spend(1)?;
        let forms = &mut self.evaluator.forms;
        let parts = match pattern {
            Pattern::Value(value) => return forms.vertex(&Term::Known(value.clone())),
            &Pattern::Var(slot, sort) => {
                if let Some(bound) = &bindings[slot] {
                    return forms.vertex(bound);
                }
                let variable = site
                    .part
                    .unwrap_or_else(|| forms.list(Symbol::Variable(slot), &[site.subject]));
                bindings[slot] = Some(Term::opaque(variable, Facts::of_sort(sort)));
                return Some(forms.list(Symbol::Binder(sort), &[variable]));
            }
            Pattern::Place(stem, indices) => return self.name(Op::Place(*stem), indices, bindings),
            Pattern::Tran(stem, indices) => return self.name(Op::Tran(*stem), indices, bindings),
            Pattern::Succ(inner) => self.parts(std::slice::from_ref(inner), site, bindings)?,
            Pattern::Arcs(bags) => self.parts(&bags[..], site, bindings)?,
            Pattern::State(parts) => self.parts(&parts[..], site, bindings)?,
            Pattern::Bag { entries, rests } | Pattern::Net { entries, rests } => {
                let is_net = matches!(pattern, Pattern::Net { .. });
                let site = Site {
                    part: site.part.filter(|_| !is_net || site.is_duplicate_free),
                    is_head: site.is_head && is_net,
                    ..site
                };
                with_stack(|| self.entries_and_rests(entries, rests, site, bindings))?
            }
        };
        Some(self.evaluator.forms.list(Symbol::Pattern(discriminant(pattern)), &parts))
    }

    fn name(&mut self, op: Op, indices: &[Pattern], bindings: &Bindings) -> Option<VertexId> {
        let index = |pattern| Some(Term::Known(Value::Int(index_of(pattern, bindings)?)));
        let indices: Vec<_> = indices.iter().map(index).collect::<Option<_>>()?;
        let name = self.evaluator.apply(op, &indices)?;
        self.evaluator.forms.vertex(&name)
    }

    /// The vertices of patterns for the parts of a value, by position.
    fn parts(
        &mut self,
        parts: &[Pattern],
        site: Site,
        bindings: &mut Bindings,
    ) -> Option<Vec<VertexId>> {
        let vertex = |(position, pattern)| {
            let forms = &mut self.evaluator.forms;
            let part = site.part.map(|whole| forms.list(Symbol::Part(position), &[whole]));
            with_stack(|| self.pattern(pattern, Site { part, ..site }, bindings))
        };
        parts.iter().enumerate().map(vertex).collect()
    }

    /// A vertex for all the entries of a bag or net pattern, and then one for each rest.
    fn entries_and_rests(
        &mut self,
        entries: &[(Pattern, Pattern)],
        rests: &[Pattern],
        site: Site,
        bindings: &mut Bindings,
    ) -> Option<Vec<VertexId>> {
        let anywhere = Site { part: None, ..site };
        let mut vertices = Vec::new();
        for (key, value) in entries {
            let name = self.pattern(key, anywhere, bindings)?;
            self.note_matched(key, name, site, bindings)?;
            let forms = &mut self.evaluator.forms;
            let is_known = matches!(forms.graph.vertices[name as usize].colour, Colour::Leaf(_));
            let whole = site.part.filter(|_| is_known);
            let part = whole.map(|whole| forms.list(Symbol::AtName, &[whole, name]));
            let value = self.pattern(value, Site { part, ..site }, bindings)?;
            vertices.push(self.evaluator.forms.graph.list(Colour::Set, &[name, value]));
        }
        let mut parts = vec![self.evaluator.forms.graph.multiset(Colour::Set, vertices)];
        for rest in rests {
            let vertex = self.pattern(rest, anywhere, bindings)?;
            self.note_matched(rest, vertex, site, bindings)?;
            parts.push(vertex);
        }
        Some(parts)
    }

    /// Notes a name or a rest, if it is matched in the state's net.
    fn note_matched(
        &mut self,
        pattern: &Pattern,
        mut vertex: VertexId,
        site: Site,
        bindings: &Bindings,
    ) -> Option<()> {
        if site.is_head {
            let forms = &mut self.evaluator.forms;
            if let Pattern::Var(slot, _) = *pattern {
                vertex = forms.vertex(bindings[slot].as_ref()?)?;
            }
            forms.matched_parts.insert(vertex);
        }
        Some(())
    }
}

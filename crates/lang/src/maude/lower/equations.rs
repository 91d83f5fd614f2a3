//! The equations of the function that an operator or a proposition becomes.

use rewnet_model::{Equation, Expr, Op, Pattern, Sort};

use super::scope::Scope;
use super::{Argument, Lowering, params};
use crate::error::{Error, Result};
use crate::maude::signature::{Extent, Meaning, Operator, OperatorId, Type};
use crate::maude::term::{Head, Sentence};
use crate::source::Span;

impl Lowering<'_> {
    pub fn definition(&mut self, id: OperatorId, span: Span) -> Result<Vec<Equation>> {
        if self.propositions.contains(&id) {
            return self.satisfaction(id);
        }
        let (operator, outlines) = (self.operator(id), self.equations(id));
        if let Some(value) = params::given(operator, self.options) {
            return Ok(vec![Equation::constant(value.term(Sort::Int))]);
        }
        let mut plain = outlines.iter().filter(|eq| eq.condition.is_none() && !eq.is_otherwise);
        if let (Some(second), []) = (plain.nth(1), &operator.arguments[..]) {
            return Err(Error::at(second.span, format!("`{}` has two equations", operator.name))
                .help("remove one"));
        }
        let mut equations = Vec::new();
        if operator.meaning == Meaning::Op(Op::Subscript) {
            equations.push(self.library_subscript(operator));
        }
        for outline in outlines {
            let sentence = outline.parse(self.theory.grammar(outline.unit))?;
            for (at, argument) in sentence.left.arguments.iter().enumerate() {
                let variable = argument.subterms().find(|term| term.is_kind_variable());
                self.loose.extend(
                    variable
                        .map(|variable| (Argument { operator: id, position: at }, variable.span)),
                );
            }
            let mut scope = Scope::of_left_side();
            let patterns =
                sentence.left.arguments.iter().map(|term| self.pattern(term, &mut scope));
            let patterns = patterns.collect::<Result<_>>()?;
            equations.push(self.equation(&sentence, patterns, scope)?);
        }
        // Where no equation applies, a constructor is a name.
        if self.stems.contains_key(&id) {
            let slots = 0..operator.arguments.len();
            let sorts = &self.functions[self.defined].arguments;
            equations.push(Equation {
                variables: slots.clone().map(|slot| format!("I{slot}")).collect(),
                patterns: slots.clone().map(|slot| Pattern::Var(slot, sorts[slot])).collect(),
                conditions: Vec::new(),
                result: Expr::Op(self.name(id, span)?, slots.map(Expr::Var).collect()),
            });
        }
        Ok(equations)
    }

    /// The library's one equation for `subscript`, which covers only `p` or `t`.
    fn library_subscript(&self, operator: &Operator) -> Equation {
        let index = vec![Pattern::Var(0, Sort::Nat)];
        let stem = |text| self.symbols.find(text).expect("the library's names are always there");
        let name = match operator.arguments[0].extent {
            Extent::Library(Sort::Place) => Pattern::Place(stem("p"), index),
            _ => Pattern::Tran(stem("t"), index),
        };
        let (variables, patterns) = (vec!["N".to_owned()], vec![name]);
        Equation { variables, patterns, conditions: Vec::new(), result: Expr::Var(0) }
    }

    /// An equation whose left side has become `patterns`, which bind the variables of `scope`.
    fn equation(
        &mut self,
        sentence: &Sentence,
        patterns: Vec<Pattern>,
        mut scope: Scope,
    ) -> Result<Equation> {
        let conditions = self.conditions(&sentence.conditions, &mut scope)?;
        let result = self.expr(&sentence.right, &scope)?;
        Ok(Equation { variables: scope.names, patterns, conditions, result })
    }

    /// The equations on `|=` for one proposition, and those for every proposition.
    fn satisfaction(&mut self, id: OperatorId) -> Result<Vec<Equation>> {
        let operators = &self.theory.signature.operators;
        let sign = operators.iter().position(|operator| operator.meaning == Meaning::Satisfies);
        let sign = sign.expect("a proposition is reached through `|=` or `modelCheck`");
        if let Some(refusal) = &operators[sign].refusal {
            return Err(refusal.clone());
        }
        let mut equations = Vec::new();
        for outline in self.equations(sign) {
            let sentence = outline.parse(self.theory.grammar(outline.unit))?;
            let (state, proposition) = (&sentence.left.arguments[0], &sentence.left.arguments[1]);
            let is_any = match proposition.head {
                Head::Operator(head) if head == id => false,
                Head::Variable(_, sort) if self.covers(sort, id, proposition.span)? => true,
                _ => continue,
            };
            let mut scope = Scope::of_left_side();
            let parts = [state].into_iter().chain(&proposition.arguments);
            let mut patterns: Vec<_> =
                parts.map(|part| self.pattern(part, &mut scope)).collect::<Result<_>>()?;
            for &sort in self.functions[self.defined].arguments[1..].iter().filter(|_| is_any) {
                patterns.push(Pattern::Var(scope.names.len(), sort));
                scope.names.push(String::new());
            }
            equations.push(self.equation(&sentence, patterns, scope)?);
        }
        Ok(equations)
    }

    /// Whether a variable of this sort stands for a proposition. No order of own sorts is kept.
    fn covers(&self, sort: Type, id: OperatorId, span: Span) -> Result<bool> {
        let (types, result) = (&self.theory.signature.types, self.operator(id).result);
        if [types["Prop"], types["Formula"], result].contains(&sort) || sort.extent == Extent::Whole
        {
            return Ok(true);
        }
        match result == types["Prop"] {
            true => Ok(false),
            false => Err(Error::at(
                span,
                "a variable for one of several sorts of propositions is not supported",
            )
            .help("give the variable the sort `Prop`")),
        }
    }
}

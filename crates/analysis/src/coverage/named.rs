//! The places, transitions and rules that a question names.

use std::collections::BTreeSet;

use rewnet_model::{
    Claim, Expr, Formula, FunctionId, Model, Node, NodeSet, Part, Reward, Sort, StateMeasure,
    StepSet, Value, with_stack,
};

/// What one name stands for. It is unused only if all of that is.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    parts: Vec<Part>,
    /// As far as reachable nets have their members.
    families: Vec<NodeSet>,
}

impl Mention {
    fn of_sets(sets: &[NodeSet]) -> Self {
        let mut mention = Self::default();
        for set in sets {
            match set.only_member() {
                Some(node) => mention.parts.push(node.into()),
                None => mention.families.push(set.clone()),
            }
        }
        mention
    }

    fn members(&self, in_nets: &BTreeSet<Part>) -> Vec<Part> {
        let mut members = self.parts.clone();
        for family in &self.families {
            let is_member = |part: &&Part| part.node().is_some_and(|node| family.contains(node));
            members.extend(in_nets.iter().filter(is_member));
        }
        members
    }
}

/// The names in one question, and in the definitions that it calls. A whole net or state, as in
/// `initial`, does not name its nodes.
pub struct NamedParts<'m> {
    model: &'m Model,
    mentions: BTreeSet<Mention>,
    called: BTreeSet<FunctionId>,
}

impl<'m> NamedParts<'m> {
    fn new(model: &'m Model) -> Self {
        Self { model, mentions: BTreeSet::new(), called: BTreeSet::new() }
    }

    /// One for each claim.
    pub fn of_claims(model: &'m Model, claims: &[Claim]) -> Vec<Self> {
        let of_claim = |claim: &Claim| {
            let mut named = Self::new(model);
            if let Some(formula) = claim.formula() {
                named.add_formula(formula);
            }
            named
        };
        claims.iter().map(of_claim).collect()
    }

    pub fn of_measure(model: &'m Model, measure: &StateMeasure) -> Self {
        let mut named = Self::new(model);
        named.add_formula(&measure.as_subject());
        named
    }

    pub fn of_reward(model: &'m Model, reward: &Reward) -> Self {
        let mut named = Self::new(model);
        named.add_formula(&reward.quantity.as_subject());
        reward.flows.iter().for_each(|steps| named.add_steps(steps));
        named
    }

    /// Whether it needs to know the nodes of the reachable nets.
    pub fn has_families(&self) -> bool {
        self.mentions.iter().any(|mention| !mention.families.is_empty())
    }

    /// For each question, the unused parts that it names. `unused_among` finds those of any set.
    pub fn unused<E>(
        questions: &[Self],
        in_nets: &BTreeSet<Part>,
        unused_among: impl FnOnce(BTreeSet<Part>) -> Result<BTreeSet<Part>, E>,
    ) -> Result<Vec<Vec<Part>>, E> {
        let members =
            |named: &Self| Vec::from_iter(named.mentions.iter().map(|one| one.members(in_nets)));
        let by_question: Vec<_> = questions.iter().map(members).collect();
        let named: BTreeSet<_> = by_question.iter().flatten().flatten().copied().collect();
        let unused = if named.is_empty() { named } else { unused_among(named)? };
        let wholly_unused = |mentions: Vec<Vec<Part>>| {
            let is_unused = |parts: &Vec<Part>| parts.iter().all(|part| unused.contains(part));
            Vec::from_iter(BTreeSet::from_iter(mentions.into_iter().filter(is_unused).flatten()))
        };
        Ok(by_question.into_iter().map(wholly_unused).collect())
    }

    fn add_node(&mut self, node: Node) {
        self.mentions.insert(Mention { parts: vec![node.into()], families: Vec::new() });
    }

    fn add_steps(&mut self, StepSet { transitions, rules }: &StepSet) {
        let mut mention = Mention::of_sets(transitions);
        mention.parts.extend(rules.iter().copied().map(Part::rule));
        self.mentions.insert(mention);
    }

    fn add_formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Holds(term) => self.add_term(term),
            Formula::Fired(steps) => self.add_steps(steps),
            _ => with_stack(|| formula.parts().iter().for_each(|part| self.add_formula(part))),
        }
    }

    fn add_term(&mut self, term: &Expr) {
        match term {
            Expr::Value(Value::Place(place)) => self.add_node(Node::Place(*place)),
            Expr::Value(Value::Tran(tran)) => self.add_node(Node::Tran(*tran)),
            Expr::Value(Value::Bag(bag)) => {
                bag.places().for_each(|place| self.add_node(Node::Place(place)));
            }
            Expr::Value(_) | Expr::Var(_) => {}
            Expr::Op(_, args) | Expr::Call(_, args) => {
                with_stack(|| args.iter().for_each(|arg| self.add_term(arg)));
            }
        }
        if let Expr::Call(function, _) = *term
            && self.called.insert(function)
        {
            with_stack(|| self.add_function(function));
        }
    }

    fn add_function(&mut self, id: FunctionId) {
        let model = self.model;
        let function = &model.functions[id];
        if let Some(label) = function.total_of {
            let places = model.labels[label].members.iter().filter(|set| set.is_place);
            self.mentions.insert(Mention::of_sets(&Vec::from_iter(places.cloned())));
        } else if !function.matches_rules.is_empty() {
            let rules = function.matches_rules.clone();
            self.add_steps(&StepSet { transitions: Vec::new(), rules });
        } else if !function.asks_label
            && !matches!(function.result.widest(), Sort::Net | Sort::State)
        {
            for equation in &function.equations {
                for condition in &equation.conditions {
                    self.add_term(condition.term());
                }
                self.add_term(&equation.result);
            }
        }
    }
}

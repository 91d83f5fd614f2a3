//! A search for a fair path that meets a goal, on the components of a product with labelled edges.

mod eventualities;
mod product;
mod refinement;
mod tally;
mod witness;

use rewnet_model::Fairness;

use super::cases::Goal;
use super::condition::Condition;
use super::finding::{Finding, Request};
use super::formulas::Formulas;
use crate::Limit;
use crate::check::graph::Graph;
use crate::limit::Abort;
use product::Product;
use refinement::Refiner;
use tally::Strength;
use witness::Witness;

/// Where the automaton may be huge, its product first gets so many nodes for each state of the graph,
/// and then so many times more in each round.
const GROWTH: usize = 4;
const FEWEST_NODES: usize = 64;

pub struct Search<'a> {
    pub graph: &'a Graph<'a>,
    pub formulas: &'a Formulas,
    pub fairness: &'a [Fairness],
}

impl Search<'_> {
    /// Looks for a path that meets `exact`. A path that meets a `stronger` goal is one, and there is
    /// none if no path meets some `weaker` goal.
    pub fn run(
        &self,
        exact: &Goal,
        stronger: &[Goal],
        weaker: &[Goal],
        request: &mut Request,
    ) -> Result<Finding, Abort> {
        let mut product = Product::new(self.graph, self.formulas, exact);
        let mut most_nodes = match weaker {
            [] => usize::MAX,
            _ => FEWEST_NODES + GROWTH * self.graph.states(),
        };
        let mut expansion = product.expand(most_nodes);
        if (expansion.is_err() || !product.is_expanded())
            && let Some(finding) = self.by_other_goals(stronger, weaker, most_nodes, request)?
        {
            return Ok(finding);
        }
        loop {
            expansion?;
            let finding = self.search(&product, request)?;
            if product.is_expanded() || matches!(finding, Finding::Lasso(_)) {
                return Ok(finding);
            }
            most_nodes = most_nodes.saturating_mul(GROWTH);
            expansion = product.expand(most_nodes);
        }
    }

    /// The finding that one of the goals with smaller automata gives, if one does.
    fn by_other_goals(
        &self,
        stronger: &[Goal],
        weaker: &[Goal],
        most_nodes: usize,
        request: &mut Request,
    ) -> Result<Option<Finding>, Abort> {
        let search = |goal, request: &mut Request| {
            let mut product = Product::new(self.graph, self.formulas, goal);
            match product.expand(most_nodes) {
                Ok(()) => self.search(&product, request),
                Err(Limit::Evaluation(_)) => Ok(Finding::Unknown),
                Err(limit) => Err(limit.into()),
            }
        };
        for goal in stronger {
            if let finding @ (Finding::Lasso(_) | Finding::Prefix(_)) = search(goal, request)? {
                return Ok(Some(finding));
            }
        }
        for goal in weaker {
            let quietly = &mut Request { wants_trace: false, on_found: &mut || {} };
            if let Finding::Nothing = search(goal, quietly)? {
                return Ok(Some(Finding::Nothing));
            }
        }
        // A part of the graph is not worth a huge product, if more of the graph is to come.
        Ok((!self.graph.is_last).then_some(Finding::Unknown))
    }

    /// Searches as much of a product as has been expanded.
    fn search(&self, product: &Product, request: &mut Request) -> Result<Finding, Abort> {
        let strengths: Vec<_> = match self.fairness {
            [] => Vec::new(),
            fairness => {
                self.graph.steps().labels().map(|label| Strength::of(fairness, label)).collect()
            }
        };
        let avoids_open_states = !self.fairness.is_empty() && self.graph.open().is_some();
        let (components, accepting) = Refiner::new(product, &strengths, avoids_open_states).run();
        let is_accepting = |node| accepting.part_of(node).is_some();
        if !accepting.is_empty()
            && let Some(witness) = Witness::find(product, &components, &is_accepting)
        {
            (request.on_found)();
            let trace = request.wants_trace.then(|| witness.lasso(&accepting, &strengths));
            return Ok(Finding::Lasso(trace.transpose()?));
        }
        if !product.is_open() {
            return Ok(Finding::Nothing);
        }
        // Any run can go on in a way that is fair to all steps, but maybe not as a condition asks.
        let is_discharged = |node| product.is_discharged(node);
        if product.goal.condition == Condition::TRUE
            && self.graph.open().is_some()
            && let Some(witness) = Witness::find(product, &components, &is_discharged)
        {
            (request.on_found)();
            return Ok(Finding::Prefix(request.wants_trace.then(|| witness.prefix()).transpose()?));
        }
        Ok(Finding::Unknown)
    }
}

//! LTL by the textbook's tableau, which guesses the truth of every temporal subformula. It simplifies
//! nothing and knows nothing of fairness, and its size doubles with each operator.

use rewnet_model::{Formula, Label};

use crate::naive::Naive;

/// An edge between two pairs of a state and a guess.
struct Edge {
    source: usize,
    /// A bit for each guessed formula whose promise is not put off here.
    keeps: u32,
    /// Whether the whole formula holds at the source.
    holds: bool,
}

/// A subformula. Its operands come before it.
struct Part<'f> {
    formula: &'f Formula,
    operands: Vec<usize>,
    /// For a predicate, its truth by state.
    truth: Option<Vec<bool>>,
    /// For a temporal operator, its bit in a guess.
    bit: u32,
}

fn is_temporal(formula: &Formula) -> bool {
    use Formula::{Finally, Globally, Next, Release, Until};
    matches!(formula, Next(_) | Finally(_) | Globally(_) | Until(_) | Release(_))
}

fn add_parts<'f>(naive: &Naive, formula: &'f Formula, parts: &mut Vec<Part<'f>>) -> usize {
    if let Some(known) = parts.iter().position(|part| part.formula == formula) {
        return known;
    }
    let truth = formula.is_predicate().then(|| naive.truth(formula));
    let operands = if truth.is_some() { &[] } else { formula.parts() };
    let operands = operands.iter().map(|operand| add_parts(naive, operand, parts)).collect();
    let earlier = parts.iter().filter(|part| is_temporal(part.formula)).count() as u32;
    let bit = if is_temporal(formula) { 1u32.unbounded_shl(earlier) } else { 0 };
    parts.push(Part { formula, operands, truth, bit });
    parts.len() - 1
}

/// The edge by a step from a state, given the guess for the next position.
fn edge(parts: &[Part], guesses: usize, state: usize, label: Option<Label>, next: u32) -> Edge {
    let mut values: Vec<bool> = Vec::with_capacity(parts.len());
    let (mut guess, mut keeps) = (0, u32::MAX);
    for Part { formula, operands, truth, bit } in parts {
        let (operand, later) = (|at: usize| values[operands[at]], next & bit != 0);
        let value = match formula {
            _ if truth.is_some() => truth.as_ref().unwrap()[state],
            Formula::Fired(steps) => label.is_some_and(|label| steps.contains(label)),
            Formula::Not(_) => !operand(0),
            Formula::And(_) => (0..operands.len()).all(operand),
            Formula::Or(_) => (0..operands.len()).any(operand),
            Formula::Next(_) => later,
            Formula::Finally(_) => operand(0) || later,
            Formula::Globally(_) => operand(0) && later,
            Formula::Until(_) => operand(1) || operand(0) && later,
            Formula::Release(_) => operand(1) && (operand(0) || later),
            _ => panic!("{formula:?} is not of LTL"),
        };
        let is_put_off = match formula {
            Formula::Finally(_) | Formula::Until(_) => value && !operand(operands.len() - 1),
            Formula::Globally(_) | Formula::Release(_) => !value && operand(operands.len() - 1),
            _ => false,
        };
        let is_guessed = if let Formula::Next(_) = formula { operand(0) } else { value };
        guess |= if is_guessed { *bit } else { 0 };
        keeps &= if is_put_off { !bit } else { u32::MAX };
        values.push(value);
    }
    Edge { source: state * guesses + guess as usize, keeps, holds: values[parts.len() - 1] }
}

/// Whether every path from a state satisfies a formula; `None` if it has too many operators.
pub fn holds(naive: &Naive, first: usize, formula: &Formula) -> Option<bool> {
    let mut parts = Vec::new();
    add_parts(naive, formula, &mut parts);
    let bits = parts.iter().filter(|part| is_temporal(part.formula)).count();
    let guesses = (bits <= 10).then(|| 1 << bits)?;
    let mut edges_into = Vec::from_iter((0..naive.states.len() * guesses).map(|_| Vec::new()));
    for state in 0..naive.states.len() {
        let mut steps = Vec::from_iter(naive.steps(state).map(|(label, next)| (Some(label), next)));
        if steps.is_empty() {
            steps.push((None, state));
        }
        for (label, next) in steps {
            for guess in 0..guesses {
                let edge = edge(&parts, guesses, state, label, guess as u32);
                edges_into[next * guesses + guess].push(edge);
            }
        }
    }
    // The pairs from which a path keeps each promise again and again.
    let mut good = vec![true; edges_into.len()];
    loop {
        let before = good.clone();
        for bit in (0..=bits).map(|at| 1 << at) {
            let into_good =
                (0..good.len()).filter(|&pair| good[pair]).flat_map(|pair| &edges_into[pair]);
            let mut pending = Vec::from_iter(
                into_good.filter(|edge| edge.keeps & bit != 0).map(|edge| edge.source),
            );
            let mut reached = vec![false; good.len()];
            while let Some(pair) = pending.pop() {
                if good[pair] && !std::mem::replace(&mut reached[pair], true) {
                    pending.extend(edges_into[pair].iter().map(|edge| edge.source));
                }
            }
            good = reached;
        }
        if good == before {
            break;
        }
    }
    let mut edges = (0..good.len()).filter(|&pair| good[pair]).flat_map(|pair| &edges_into[pair]);
    Some(!edges.any(|edge| edge.source / guesses == first && !edge.holds))
}

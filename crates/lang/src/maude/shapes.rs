//! Recognises the firing rule and the structural equations, whatever their variables are called.

use rewnet_model::{Op, Value};

use super::declare::Variables;
use super::lex::{self, Token};
use super::parse::Grammar;
use super::sentence::Outline;
use super::signature::{Meaning, Signature};
use super::term::{Fragment, Head, Sentence, Term};
use super::unit::Statement;

pub const FIRING: &[&str] = &[
    "crl N S => N S + O - I if T |-> [I,O,H], M := N /\\ I <= S /\\ H >' S",
    "crl N S => N (S - I) + O if T |-> [I,O,H], M := N /\\ I <= S /\\ H >' S",
    "crl N S => N S + O - I if T |-> [I,O,H], M := N /\\ enabled(N S, T)",
    "crl N S => N (S - I) + O if T |-> [I,O,H], M := N /\\ enabled(N S, T)",
    "crl (T |-> [I,O,H], N) S => (T |-> [I,O,H], N) S + O - I if I <= S /\\ H >' S",
    "crl (T |-> [I,O,H], N) S => (T |-> [I,O,H], N) (S - I) + O if I <= S /\\ H >' S",
];
/// The firing rule in the prelude of an exported model.
pub const EXPORTED_FIRING: &[&str] = &[
    "crl N S => N $fire(Q, S) if T |-> Q, M := N /\\ enabled(N S, T)",
    "crl N S => N $fire(Q, S) if ranked(T, Q, R), M := N /\\ enabled(N S, T) /\\ $first(N, S, R)",
];

/// The metadata of each structural equation, and the ways to write it.
pub const STRUCTURAL: [(&str, &[&str]); 3] = [
    ("null t", &["eq T |-> [I,I,H] = emptyN", "ceq T |-> [I,O,H] = emptyN if I = O"]),
    (
        "dead t",
        &[
            "ceq T |-> [K . P + I, O, L . P + H] = emptyN if K >= L",
            "ceq T |-> [K . P + I, O, L . P + H] = emptyN if L <= K",
            "ceq T |-> [I,O,H] = emptyN if not H >' I",
        ],
    ),
    ("isolated p", &["ceq N K . P + S = N S if not in(N, P)"]),
];

const VARIABLES: [(&str, &str); 7] = [
    ("N M", "Net"),
    ("I O H S", "BagP"),
    ("T", "Tran"),
    ("P", "Place"),
    ("K L", "NzNat"),
    ("Q", "Imatrix"),
    ("R", "Nat"),
];

/// Whether the sentence is one of the `shapes`.
pub fn is_one_of(shapes: &[&str], sentence: &Sentence, signature: &Signature) -> bool {
    let typed = |(names, sort): (&'static str, &str)| {
        let sort = signature.types[sort];
        names.split(' ').map(move |name| (name.into(), sort))
    };
    let variables: Variables = VARIABLES.into_iter().flat_map(typed).collect();
    let grammar = Grammar { signature, variables: &variables, horizon: 0 };
    let given = terms(sentence, signature);
    shapes.iter().any(|shape| {
        let mut tokens: Vec<Token> = lex::quoted(shape, sentence.left.span);
        let statement = Statement { keyword: tokens.remove(0), tokens };
        let Ok(shape) = Outline::new(0, &statement).and_then(|outline| outline.parse(grammar))
        else {
            return false;
        };
        let wanted = terms(&shape, signature);
        let roles =
            |terms: &[(char, &Term)]| terms.iter().map(|&(role, _)| role).collect::<String>();
        let pairs =
            wanted.iter().zip(&given).map(|(&(_, wanted), &(_, given))| (wanted, given)).collect();
        roles(&wanted) == roles(&given) && alike(pairs, Vec::new(), signature)
    })
}

/// Whether a rule looks like a firing: it takes the inputs of any transition from the marking.
pub fn takes_inputs(rule: &Sentence, signature: &Signature) -> bool {
    let all = || terms(rule, signature).into_iter().flat_map(|(_, term)| term.subterms());
    let inputs: Vec<_> = (all().filter(|term| term.is(Op::Arcs, signature)))
        .map(|arcs| &arcs.arguments[0].head)
        .filter(|head| matches!(head, Head::Variable(..)))
        .collect();
    let is_input = |term: &Term| {
        inputs.contains(&&term.head) || matches!(term.meaning(signature), Some(Meaning::ArcBag(_)))
    };
    rule.right.is(Op::State, signature)
        && (rule.right.arguments[1].subterms()).any(|term| {
            term.is(Op::BagDiff, signature) && term.arguments[1].subterms().any(is_input)
        })
}

/// The terms of a sentence, each with its role. Tests that mean the same come out the same.
fn terms<'a>(sentence: &'a Sentence, signature: &Signature) -> Vec<(char, &'a Term)> {
    fn test<'a>(term: &'a Term, holds: bool, signature: &Signature) -> Vec<(char, &'a Term)> {
        match (term.meaning(signature), &term.arguments[..]) {
            (Some(Meaning::Op(Op::Not)), [inner]) => test(inner, !holds, signature),
            (Some(Meaning::Op(Op::And | Op::AndThen)), parts) if holds => {
                parts.iter().flat_map(|part| test(part, true, signature)).collect()
            }
            (Some(Meaning::Op(Op::Equal)), [a, b]) if holds => equal(a, b, signature),
            _ => vec![(if holds { '+' } else { '-' }, term)],
        }
    }
    fn equal<'a>(a: &'a Term, b: &'a Term, signature: &Signature) -> Vec<(char, &'a Term)> {
        match b.meaning(signature) {
            Some(&Meaning::Value(Value::Bool(holds))) => test(a, holds, signature),
            _ => vec![('=', a), ('=', b)],
        }
    }
    let mut terms = vec![('<', &sentence.left), ('>', &sentence.right)];
    for fragment in &sentence.conditions {
        terms.extend(match fragment {
            Fragment::True(term) => test(term, true, signature),
            Fragment::Equal(a, b) => equal(a, b, signature),
            Fragment::Match(a, b) => vec![('m', a), ('m', b)],
            Fragment::HasType(term, _) => vec![(':', term)],
        });
    }
    terms
}

/// Whether each pair is equal under one renaming of variables, up to the order in a sum of two.
fn alike<'a>(
    mut pairs: Vec<(&'a Term, &'a Term)>,
    mut renaming: Vec<(&'a Head, &'a Head)>,
    signature: &Signature,
) -> bool {
    while let Some((a, b)) = pairs.pop() {
        if let (Head::Variable(_, wanted), Head::Variable(_, given)) = (&a.head, &b.head) {
            let clashes = renaming.iter().any(|(x, y)| (**x == a.head) != (**y == b.head));
            if wanted != given || clashes {
                return false;
            }
            renaming.push((&a.head, &b.head));
        } else if a.head != b.head || a.arguments.len() != b.arguments.len() {
            return false;
        } else {
            if a.is(Op::BagSum, signature) || a.is(Op::Union, signature) {
                let crossed = a.arguments.iter().zip(b.arguments.iter().rev());
                if alike(
                    pairs.iter().copied().chain(crossed).collect(),
                    renaming.clone(),
                    signature,
                ) {
                    return true;
                }
            }
            pairs.extend(a.arguments.iter().zip(&b.arguments));
        }
    }
    true
}

//! The signature of Maude's model checker.

use super::signature::{Connective, Meaning, Operator, Signature};

/// Name, precedence, gathering and meaning.
const CONNECTIVES: [(&str, u32, &str, Connective); 16] = [
    ("True", 0, "", Connective::True),
    ("False", 0, "", Connective::False),
    ("~_", 53, "E", Connective::Not),
    ("O_", 53, "E", Connective::Next),
    ("<>_", 53, "E", Connective::Finally),
    ("[]_", 53, "E", Connective::Globally),
    ("_/\\_", 55, "Ee", Connective::And),
    ("_\\/_", 59, "Ee", Connective::Or),
    ("_U_", 63, "EE", Connective::Until),
    ("_R_", 63, "EE", Connective::Release),
    ("_W_", 63, "EE", Connective::Unless),
    ("_|->_", 63, "EE", Connective::LeadsTo),
    ("_->_", 65, "eE", Connective::Implies),
    ("_<->_", 65, "EE", Connective::Iff),
    ("_=>_", 65, "eE", Connective::AlwaysImplies),
    ("_<=>_", 65, "EE", Connective::AlwaysIff),
];

/// The parts of the model checker that a module imports.
#[derive(Clone, Copy, Default)]
pub struct Checker {
    has_formulas: bool,
    has_satisfaction: bool,
    /// Whether it has `modelCheck`, and so all the rest.
    pub decides: bool,
}

impl Checker {
    /// Adds a module, and tells whether it is one of the model checker's.
    pub fn import(&mut self, module: &str) -> bool {
        match module {
            "LTL" | "LTL-SIMPLIFIER" => self.has_formulas = true,
            "SATISFACTION" => self.has_satisfaction = true,
            "MODEL-CHECKER" => {
                *self = Self { has_formulas: true, has_satisfaction: true, decides: true }
            }
            _ => return false,
        }
        true
    }
}

impl Signature {
    pub fn add_checker(&mut self, checker: Checker) {
        if checker.has_formulas {
            for (name, precedence, gather, connective) in CONNECTIVES {
                let sorts = "Formula ".repeat(gather.len()) + "Formula";
                let operator = self.operator(name, &sorts, Meaning::Temporal(connective));
                self.add(Operator { precedence, gather: gather.chars().collect(), ..operator });
            }
        }
        if checker.has_satisfaction {
            self.add(self.operator("_|=_", "State Prop Bool", Meaning::Satisfies));
        }
        if checker.decides {
            self.add(self.operator(
                "modelCheck",
                "State Formula ModelCheckResult",
                Meaning::ModelCheck,
            ));
        }
    }
}

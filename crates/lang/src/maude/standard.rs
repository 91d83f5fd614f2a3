//! The modules that come with Maude. We know most only by the names that they bring, which is
//! enough to refuse a use of one by name.

use crate::words::is_among;

/// A module of Maude's prelude, or several that bring the same names.
pub struct Standard {
    names: &'static str,
    imports: &'static str,
    /// One that ends in `{` takes parameters.
    pub sorts: &'static str,
    /// The words of the operators that we lack, or none if they are too many to list.
    pub words: Option<&'static str>,
}

const fn module(
    names: &'static str,
    imports: &'static str,
    sorts: &'static str,
    words: &'static str,
) -> Standard {
    Standard { names, imports, sorts, words: Some(words) }
}

/// Importing one is harmless: what we lack of it is refused on use.
static PRELUDE: [Standard; 25] = [
    module("BOOL EXT-BOOL TRUTH TRUTH-VALUE BOOL-OPS NAT", "", "", ""),
    module("SATISFACTION MODEL-CHECKER LTL LTL-SIMPLIFIER", "", "", ""),
    module("INT", "", "", "~"),
    module("INITIAL-EQUALITY-PREDICATE", "", "", ".=."),
    module("RAT", "INT", "Rat PosRat NzRat", "/ trunc frac floor ceiling"),
    module(
        "FLOAT",
        "",
        "Float FiniteFloat",
        "/ floor ceiling sqrt exp log sin cos tan asin acos atan pi Infinity -Infinity",
    ),
    module(
        "STRING",
        "",
        "String Char FindResult",
        "notFound ascii char length substr find rfind upperCase lowerCase",
    ),
    module("QID", "STRING", "Qid", "string qid"),
    module("CONVERSION", "RAT FLOAT STRING", "DecFloat", "float rat string decFloat"),
    module("RANDOM", "", "", "random"),
    module("COUNTER", "", "", "counter"),
    module("BOUND", "", "Bound", "unbounded"),
    module(
        "LIST LIST*",
        "",
        "List{ NeList{",
        "nil append head tail last front occurs reverse size",
    ),
    module(
        "SORTABLE-LIST SORTABLE-LIST' WEAKLY-SORTABLE-LIST WEAKLY-SORTABLE-LIST'",
        "LIST",
        "",
        "sort merge",
    ),
    module(
        "SET SET*",
        "",
        "Set{ NeSet{",
        "empty insert delete in | union intersection \\ subset psubset",
    ),
    module("LIST-AND-SET", "LIST SET", "", "makeSet filter filterOut"),
    module(
        "SORTABLE-LIST-AND-SET SORTABLE-LIST-AND-SET'",
        "SORTABLE-LIST LIST-AND-SET",
        "",
        "makeList",
    ),
    module("MAP ARRAY", "", "Map{ Array{ Entry{", "empty ;"),
    module("NAT-LIST", "LIST", "NatList NeNatList", ""),
    module("QID-LIST", "LIST QID", "QidList NeQidList", ""),
    module("QID-SET", "SET QID", "QidSet NeQidSet", ""),
    module("LEXICAL", "QID-LIST", "", "printTokens tokenize"),
    module(
        "CONFIGURATION",
        "",
        "Attribute AttributeSet Oid Cid Object Msg Portal Configuration",
        "none getClass",
    ),
    module(
        "TRIV DEFAULT STRICT-WEAK-ORDER STRICT-TOTAL-ORDER TOTAL-PREORDER TOTAL-ORDER",
        "",
        "",
        "",
    ),
    Standard {
        names: "META-LEVEL META-TERM META-CONDITION META-STRATEGY META-MODULE META-VIEW STRING-OPS \
            SAT-SOLVER",
        imports: "QID-LIST",
        sorts: "",
        words: None,
    },
];

/// Maude's other modules. A user's module may well have such a name, and be in a file that is
/// missing, so an import of one is never passed over.
const UNSUPPORTED: &str = "LOOP-MODE FILE STD-STREAM DIRECTORY COMMON-MESSAGES SOCKET PROCESS \
    STRING-LIST TIME PRNG VECTOR MATRIX INT-VECTOR INT-MATRIX DIOPHANTINE MACHINE-INT TERM-ORDER \
    META-INTERPRETER BOOLEAN INTEGER REAL REAL-INTEGER LTL+ MODEL-CHECKER+ MODEL-CHECKER-COMMON \
    STRATEGY-MODEL-CHECKER META-MODEL-CHECKER";

/// The files of those modules.
pub const FILES: &str =
    "file socket process time prng linear machine-int term-order metaInterpreter smt";

pub fn find(name: &str) -> Option<&'static Standard> {
    PRELUDE.iter().find(|module| is_among(module.names, name))
}

pub fn is_unsupported(name: &str) -> bool {
    is_among(UNSUPPORTED, name)
}

/// Whether some module of the prelude has an operator with this word.
pub fn has_word(word: &str) -> bool {
    PRELUDE.iter().filter_map(|module| module.words).any(|words| is_among(words, word))
}

impl Standard {
    /// Itself and all that it imports.
    pub fn with_imports(&'static self) -> Vec<&'static Self> {
        let imports = self.imports.split_whitespace().filter_map(find);
        [self].into_iter().chain(imports.flat_map(Self::with_imports)).collect()
    }
}

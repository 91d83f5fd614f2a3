//! Models from several files, and nets as parts of rules.

use rewnet_lang::{Loaded, show};
use rewnet_model::Interpreter;

use crate::{load, try_files};

const LINE: &str = "param N = 2
param STOCK = 2 * N
net line { for i in 1..N { work[i]: store -> done } }
def spare(?i as nat): net = { work[?i]: store -> done }
label machine: work[_]
start line with STOCK store
rule reuse { move done to store }
strategy again { repeat reuse }
fair weak machine
property stocked: invariant store <= STOCK
measure most: maximum(done)
";

#[track_caller]
fn files(folder: &str, files: &[(&str, &str)], params: &[(&str, i64)]) -> Loaded {
    try_files(folder, files, params).unwrap_or_else(|error| panic!("{error}"))
}

/// The number of transitions, and the marking.
fn first(loaded: &Loaded) -> (usize, String) {
    (loaded.first.net.entries().len(), show::bag(&loaded.model, &loaded.first.marking))
}

#[test]
fn an_import_brings_everything() {
    let all = [("main.rwn", "import \"lib/line.rwn\""), ("lib/line.rwn", LINE)];
    let loaded = files("everything", &all, &[("N", 3)]);
    assert_eq!(first(&loaded), (3, "6 store".into()));
    let Loaded { model, properties, fairness, measures, .. } = loaded;
    let counts = [model.rules.len(), model.labels.len(), model.control.strategies().len()];
    assert_eq!((counts, [properties.len(), fairness.len(), measures.len()]), ([1; 3], [1; 3]));
}

#[test]
fn the_importer_has_the_last_word() {
    let main = "import \"line.rwn\"
        param K = 2; param N = K + 1
        start { ...line; ...spare(9) } with STOCK done
        property stocked: deadlock_free
        measure most: states(dead)";
    let all = [("main.rwn", main), ("line.rwn", LINE)];
    let loaded = files("replaced", &all, &[]);
    assert_eq!(first(&loaded), (4, "6 done".into()));
    assert_eq!(loaded.properties[0].claim, rewnet_model::Claim::deadlock_free());
    assert_eq!((loaded.properties.len(), loaded.measures.len()), (1, 1));
    assert_eq!(first(&files("replaced", &all, &[("N", 1)])), (2, "2 done".into()));
}

#[test]
fn an_import_may_name_the_first_state() {
    for (main, expected) in [
        ("import plant from \"line.rwn\"\nstart plant", (2, "4 store")),
        ("import line from \"line.rwn\"\nstart line", (2, "4 store")),
        (
            "import p from \"line.rwn\"\nstart { ...p; ...spare(0) } with p_marking - store",
            (3, "3 store"),
        ),
    ] {
        let loaded = files("named", &[("main.rwn", main), ("line.rwn", LINE)], &[]);
        assert_eq!(first(&loaded), (expected.0, expected.1.into()), "{main}");
    }
}

#[test]
fn a_file_is_read_once_however_it_is_reached() {
    let all = [
        ("main.rwn", "import \"a/left.rwn\"\nimport \"right.rwn\"\nimport \"./line.rwn\""),
        ("a/left.rwn", "import p from \"../line.rwn\"\nparam N = 4\nrule left { put done }"),
        ("right.rwn", "import p from \"line.rwn\"\nrule right { put store }"),
        ("line.rwn", LINE),
    ];
    let loaded = files("diamond", &all, &[]);
    let rules: Vec<_> = loaded.model.rules.iter().map(|rule| rule.name.as_str()).collect();
    assert_eq!((rules, first(&loaded)), (vec!["reuse", "left", "right"], (4, "8 store".into())));
}

#[test]
fn the_digest_covers_each_file() {
    let digest = |inner| {
        let all =
            [("main.rwn", "import \"a.rwn\""), ("a.rwn", "import \"b.rwn\""), ("b.rwn", inner)];
        files("digest", &all, &[]).source.digest
    };
    assert_ne!(digest("start { t: a -> b } with a"), digest("start { t: a -> b } with b"));
}

#[test]
fn a_rule_replaces_none_of_another_file() {
    let all = [("main.rwn", "import \"line.rwn\"\nrule reuse { put store }"), ("line.rwn", LINE)];
    let loaded = try_files("rules", &[all[0], ("line.rwn", &LINE.replace("strategy", "#"))], &[]);
    assert!(loaded.unwrap().notes[0].contains("line.rwn:7 also has a rule reuse; both apply"));
}

#[test]
fn mistakes_are_blamed_on_their_file() {
    const BOTH: &str = "import \"line.rwn\"\nimport \"part.rwn\"";
    for (main, part, expected) in [
        (BOTH, "\nimport \"main.rwn\"", ["a cycle of imports", "part.rwn:2:8", "remove this line"]),
        (BOTH, "import \"./part.rwn\"", ["part.rwn -> ", "part.rwn:1:8", "remove this line"]),
        (BOTH, "rule r { put stor }", ["unknown place", "part.rwn:1:14", "`store`"]),
        (BOTH, "// a note", ["starts no comment", "part.rwn:1:1", "`#`"]),
        (BOTH, "net line { t: a -> b }", ["defined twice", "line 3 of ", "rename one"]),
        (BOTH, "param N = 5", ["defined twice", "part.rwn:1:7", "write `param N` in the file"]),
        (BOTH, "start line", ["only one `start`", "line 6 of ", "imports both"]),
        (BOTH, "property stocked: home", ["stated twice", "part.rwn:1:10", "line 10 of "]),
        (BOTH, "property p: invariant stor > 0", ["unknown place", "part.rwn:1:23", "`store`"]),
        ("import \"lin.rwn\"", "", ["no such file", "main.rwn:1:8", "line.rwn`?"]),
        ("import p from \"part.rwn\"", "", ["has no `start`", "main.rwn:1:8", "write just"]),
        (
            "import p from \"line.rwn\" net 2",
            "",
            ["are for drawn nets", "main.rwn:1:15", "leave them"],
        ),
        ("import \"part.rwn\"", "<pnml/>", ["needs a name", "main.rwn:1:8", "import plant from"]),
        ("import \"m.maude\"", "", ["Maude file", "main.rwn:1:8", "--to rwn"]),
        ("import line.rwn", "", ["expected `from`", "main.rwn:1:12", "quotes"]),
        ("import \"line.rwn\"\nparam N = STOCK", "", ["`N`", ".rwn:", "help"]),
    ] {
        let all = [("main.rwn", main), ("part.rwn", part), ("line.rwn", LINE), ("m.maude", "")];
        let message = try_files("mistakes", &all, &[]).map(drop).expect_err(part).to_string();
        assert!(expected.iter().all(|part| message.contains(part)), "{main}\n{part}\n{message}");
    }
}

#[test]
fn a_long_chain_of_imports_is_refused() {
    let link = |at: usize| (format!("{at}.rwn"), format!("import \"{}.rwn\"", at + 1));
    let chain: Vec<_> = (0..100).map(link).collect();
    let chain: Vec<_> = chain.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    let message = try_files("chain", &chain, &[]).map(drop).unwrap_err().to_string();
    assert!(message.contains("more than 64 deep"), "{message}");
}

const PLANT: &str = "
    net base { t: a -> b; capacity b = 3 }
    def worker(?i as nat): net = { w[?i]: a -> busy[?i]; capacity busy[?i] = 1 }
    net whole { ...base; ...worker(1) }
    start whole with a
";

/// Whether the rule's first step leads to the net `base`; `None` if there is no step.
fn leads_to_base(rule: &str) -> Option<bool> {
    let Loaded { model, first, .. } = load(&format!("{PLANT}rule r {{ {rule} }}"));
    let interpreter = Interpreter::new(&model);
    let next = interpreter.rule_steps(0, &first).unwrap().pop()?.result.unwrap();
    Some(rewnet_model::Value::Net(next.net) == interpreter.call(0, &[]).unwrap())
}

#[test]
fn remove_undoes_add() {
    for rule in [
        "remove worker(1)",
        "match w[?i]: _; remove worker(?i), worker(7)",
        "let ?part = worker(1); add worker(2); remove ?part; remove worker(2)",
        "remove { w[1]: b -> a; capacity busy[1] = 9 }",
        "become remove_net(worker(1))",
    ] {
        assert_eq!(leads_to_base(rule), Some(true), "{rule}");
    }
    assert_eq!(leads_to_base("remove { w[1]: b -> a }"), Some(false));
}

#[test]
fn remove_takes_a_transition_before_a_net_of_its_name() {
    let Loaded { model, first, .. } =
        load("net t { t: a -> b; u: b -> a }\nstart t\nrule r { remove t }");
    let step = Interpreter::new(&model).rule_steps(0, &first).unwrap().remove(0);
    assert_eq!(step.result.unwrap().net.entries().len(), 1);
}

#[test]
fn a_net_is_a_condition() {
    for (test, holds) in [
        ("whole", true),
        ("base", false),
        ("not base and a > 0", true),
        ("base or worker(1)", false),
        ("whole -> base", false),
        ("whole <-> base", false),
        ("(base -> whole) == true", true),
        ("if whole then a > 0 else base", true),
        ("any(i in 1..2: { ...base; ...worker(i) })", true),
    ] {
        assert_eq!(leads_to_base(&format!("when {test}; put a")).is_some(), holds, "{test}");
    }
    assert_eq!(leads_to_base("remove worker(1); ensure base"), Some(true));
}

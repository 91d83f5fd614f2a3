//! Input that is huge, deep or damaged.

use rewnet_model::reference::Reference;

use crate::{load, refusal, try_load};

const MANY: usize = 100_000;

fn many(part: impl Fn(usize) -> String, between: &str) -> String {
    (0..MANY).map(part).collect::<Vec<_>>().join(between)
}

#[test]
fn a_huge_net_loads() {
    let entries = many(|i| format!("t{i}: p{i} -> K q[{i}]\ncapacity p{i} = 2"), "\n");
    let marking = many(|i| format!("p{i}"), " + ");
    let first =
        load(&format!("param K = 2\nnet n {{\n{entries}\n}}\nstart n with {marking}")).first;
    assert_eq!([first.net.entries().len(), first.marking.entries().len()], [MANY; 2]);
}

#[test]
fn long_sums_and_conjunctions_load() {
    let sum = many(|_| "3 - 2".to_owned(), " + ");
    let all = many(|i| format!("{i} < K"), " and ");
    let text = format!("param K = {sum}\nstart {{ t: a -> b }} with (if {all} then K else 0) a");
    assert_eq!(load(&text).first.marking.entries()[0].1 as usize, MANY);
}

#[test]
fn deep_nesting_is_refused() {
    for opening in ["(", "- ", "not ", "{...", "p[", "abs(", "1 ^ ", "1 * ", "1 -> ", "if "] {
        let message = refusal(&format!("param K = {}1", opening.repeat(MANY)));
        assert!(message.contains("nests more than 200 deep"), "{opening}: {message:.300}");
        assert!(message.len() < 1000, "{opening}: the line is quoted whole");
    }
    let text = format!("start {{ t: a -> b }} with a{}", " - a + a".repeat(MANY));
    assert!(refusal(&text).contains("too often"));
}

#[test]
fn nesting_within_the_limit_works() {
    let count = format!("{}1{}", "abs(".repeat(190), ")".repeat(190));
    assert_eq!(
        load(&format!("start {{ t: a -> b }} with {count} a")).first.marking.entries()[0].1,
        1
    );
}

#[test]
fn loops_that_unroll_to_too_much_are_refused() {
    let idle = ["for j in 1..0 { u[j]: a -> b }"; 100].join("\n");
    let long = ["0"; 100].join(" + ");
    for text in [
        format!("start {{ for i in 1..{MANY} {{ {idle} }} }}"),
        format!("start {{ t: a -> b }} with sum(i in 1..{MANY}: {long})"),
        format!(
            "start {{ t: a -> b }}; rule r {{ match marking sum(i in 1..{MANY}: {long}); put a }}"
        ),
        format!("start {{ t: a -> b }}; property p: invariant all(i in 1..{MANY}: {long} == 0)"),
    ] {
        assert!(refusal(&text).contains("more than 10000000 terms"), "{text:.60}");
    }
}

#[test]
fn a_value_that_multiplies_itself_is_refused() {
    let wide = format!(
        "net n {{ for i in 1..1000 {{ t[i]: a -> b }} }}\nstart {{ for i in 1..{MANY} {{ ...n }} }}"
    );
    let heavy = format!(
        "place p[_]\ndef m: bag = sum(i in 1..1000: p[i])\nstart {{ t: a -> b }} with sum(i in 1..{MANY}: m)"
    );
    for text in [wide, heavy] {
        assert!(refusal(&text).contains("joined from more than 5000000"), "{text}");
    }
}

/// Each call is within its own limit, and each round drops what it builds.
#[test]
fn the_work_of_all_terms_has_one_limit() {
    let model = "place p[_]; def m: bag = sum(i in 1..100_000: p[i])";
    let rounds = "i in 1..100_000 if count(m + a, a) > i";
    for text in [
        format!("{model}\nstart {{ t: a -> b; for {rounds} {{ u[i]: a -> b }} }}"),
        format!(
            "{model}; def slow(?i as int): bool = m + a == 0\nstart {{ t: a -> b }}\nproperty p: invariant any(i in 1..100_000: slow(i))"
        ),
    ] {
        assert!(refusal(&text).contains("100000000 steps in all"), "{text}");
    }
}

/// The interpreter panics on an unbound variable or a wrong kind, so running tests the checks.
#[test]
fn a_damaged_model_is_refused_or_runs() {
    let texts = [
        include_str!("../../../../models/fms.rwn"),
        include_str!("../../../../models/fuse-pipeline.rwn"),
        include_str!("../../../../models/elastic-pool.rwn"),
        include_str!("../cases/helper-ops.rwn"),
        include_str!("../cases/net-rule.rwn"),
        include_str!("../cases/shifts.rwn"),
    ];
    for text in texts {
        let code: Vec<_> = text.lines().filter(|line| !line.trim().starts_with('#')).collect();
        let code = code.join(" \n ");
        let words: Vec<_> = code.split(' ').filter(|word| !word.is_empty()).collect();
        for at in 0..words.len() {
            let others = (1..8).map(|step| words[(at + step * step) % words.len()]);
            for other in others.chain(["", "_", "...", "0", "net", "?x", "é"]) {
                let mut damaged = words.clone();
                damaged[at] = other;
                match try_load(&damaged.join(" ")) {
                    Ok(loaded) => drop(Reference::explore(&loaded.model, loaded.first, 3, 20)),
                    Err(error) => {
                        let message = error.to_string();
                        assert!(
                            message.contains("model.rwn:") && message.contains("help:"),
                            "{error}"
                        );
                    }
                }
            }
        }
    }
}

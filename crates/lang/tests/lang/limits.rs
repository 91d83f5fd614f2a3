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
    for opening in ["(", "-", "not ", "{...", "p[", "abs(", "1 ^ ", "1 * ", "1 -> ", "if "] {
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
                    Err(error) => assert!(error.to_string().contains("model.rwn:"), "{error}"),
                }
            }
        }
    }
}

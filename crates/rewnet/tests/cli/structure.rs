use serde_json::{Value, json};

use crate::{rewnet, rewnet_on};

/// A rule brings `EXTRA` tokens, once, to a net in which `WEIGHT` parts make a box.
const DELIVERY: &str = "param EXTRA = 0
    param WEIGHT = 2
    start { pack: WEIGHT part -> box; unpack: box -> WEIGHT part; ring: due -> here } with 4 part + due
    rule deliver { take here; put EXTRA part }";

fn assert_same_set(found: &Value, expected: &[Value]) {
    let found = found.as_array().unwrap();
    let is_same = found.len() == expected.len() && expected.iter().all(|flow| found.contains(flow));
    assert!(is_same, "{found:?}");
}

#[test]
fn the_fms_has_the_semiflows_of_the_paper() {
    let run = rewnet("structure models/fms.rwn -p M=3 --json");
    let (found, nets) = (run.json(), run.json()["nets"].as_array().unwrap().clone());
    assert_eq!((run.code, &found["complete"], nets.len()), (0, &json!(true), 3));
    assert_eq!(nets[0]["name"], "nominal");
    assert_same_set(
        &nets[0]["p_semiflows"],
        &[
            json!({"store": 1, "raw1": 2, "done1": 2, "product": 2}),
            json!({"store": 1, "raw2": 2, "done2": 2, "product": 2}),
            json!({"ok": 1, "broken1": 1, "broken2": 1}),
        ],
    );
    let cycle = json!({"load": 1, "work1": 1, "work2": 1, "assemble": 1, "reload": 1});
    assert_eq!(nets[0]["t_semiflows"], json!([cycle]));
    assert_eq!(nets[0]["covers_places"], true);
    assert_eq!(nets[0]["uncovered_transitions"], json!(["fail1", "fail2"]));

    let second = nets[1..].iter().find(|net| net["bounds"].get("raw2").is_some()).unwrap();
    assert_same_set(
        &second["p_semiflows"],
        &[json!({"store": 1, "raw2": 1, "done2": 1, "product": 2}), json!({"ok": 1, "broken2": 1})],
    );
    assert_eq!(second["t_semiflows"], json!([{"load": 2, "work2": 2, "assemble": 1, "reload": 1}]));
    let bounds = json!({"store": 6, "raw2": 6, "done2": 6, "product": 3, "ok": 1, "broken2": 1});
    assert_eq!(second["bounds"], bounds);
}

#[test]
fn bounds_cover_the_tokens_that_a_rule_brings() {
    // Few states, many, and many with a large weight: totals are found in different ways.
    for (extra, weight) in [(5, 2), (5000, 2), (500_000, 100)] {
        let line = format!("structure m.rwn -p EXTRA={extra} -p WEIGHT={weight} --json");
        let bounds = json!({"part": extra + 4, "box": (extra + 4) / weight, "due": 1, "here": 1});
        assert_eq!(rewnet_on(DELIVERY, &line).json()["nets"][0]["bounds"], bounds);
    }
}

#[test]
fn the_first_net_alone_says_how_long_its_bounds_hold() {
    let run = rewnet_on(DELIVERY, "structure m.rwn -p EXTRA=5 --first");
    assert_eq!(run.code, 0);
    assert!(run.out.contains("part + 2 box <= 4") && run.out.contains("until a rule applies"));
}

#[test]
fn a_net_without_rules_needs_no_exploration() {
    let run = rewnet_on("start { make: idle -> idle + part } with idle", "structure m.rwn --json");
    let net = &run.json()["nets"][0];
    assert_eq!((run.code, &net["bounds"]), (0, &json!({"idle": 1})));
    assert_eq!((&net["covers_places"], &net["t_semiflows"]), (&json!(false), &json!([])));
}

#[test]
fn a_run_that_was_cut_short_gives_semiflows_and_no_bounds() {
    let run = rewnet_on(DELIVERY, "structure m.rwn -p EXTRA=5 --max-depth 1 --json");
    let found = run.json();
    assert_eq!((run.code, &found["limit"]["kind"]), (3, &json!("depth")));
    assert_eq!(found["nets"][0]["totals"], json!([null, null]));
    assert_eq!(found["nets"][0]["bounds"], json!({}));

    let run = rewnet("structure crates/lang/tests/cases/empty-net.rwn --json");
    assert_eq!((run.code, &run.json()["ill_defined"]["rule"]), (1, &json!("fuse")));
}

#[test]
fn semiflows_that_are_too_many_or_too_large_are_not_listed() {
    let net = |stages, stage: &dyn Fn(usize) -> String| {
        format!("start {{ {} }}", (0..stages).map(stage).collect::<Vec<_>>().join("; "))
    };
    let forks = net(40, &|i| format!("t{i}: a{i} + b{i} -> a{0} + b{0}", (i + 1) % 40));
    let chain = net(4, &|i| format!("t{i}: 1000000 p{i} -> p{}", i + 1));
    for (model, cause) in [(forks, "are too many"), (chain, "more than 64 bits")] {
        let run = rewnet_on(&model, "structure m.rwn --json");
        let found = run.json();
        assert_eq!((run.code, &found["complete"]), (3, &json!(false)));
        assert!(found["limit"]["cause"].as_str().unwrap().contains(cause), "{}", run.out);
        assert!(found["nets"][0]["p_semiflows"].is_null());
        assert!(found["nets"][0]["t_semiflows"].is_array());
    }
}

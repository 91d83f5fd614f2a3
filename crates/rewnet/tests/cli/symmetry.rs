//! `--symmetry`

use serde_json::json;

use crate::{rewnet, rewnet_on, rewnet_with};

#[test]
fn states_count_orbits() {
    let run = rewnet("explore models/fms.rwn -p M=3 --symmetry --json");
    let found = run.json();
    assert_eq!((run.code, run.err.as_str()), (0, ""));
    assert_eq!(json!([found["states"], found["represented"], found["nets"]]), json!([185, 350, 2]));
    assert_eq!(found["symmetry"], json!({ "order": 2, "restrictions": [] }));
    assert!(
        rewnet("explore models/fms.rwn -p M=5 --symmetry").out.contains("stand for 1,232 states")
    );
}

#[test]
fn represented_is_exact_past_64_bits() {
    let model = "start { for i in 1..70 { t[i]: a[i] -> b[i] } } with sum(i in 1..70: a[i])";
    let run = rewnet_on(model, "explore m.rwn --symmetry --json");
    assert!(
        run.out.contains(&format!("\"represented\":{},", 1u128 << 70)),
        "{}{}",
        run.out,
        run.err
    );
    assert_eq!(run.json()["states"], 71);
}

#[test]
fn a_property_of_one_line_is_named_and_still_decided() {
    let args = [
        "check",
        "models/fms.rwn",
        "-p",
        "M=3",
        "--symmetry",
        "--json",
        "--invariant",
        "broken2 == 0",
    ];
    let run = rewnet_with(&args);
    assert!(run.code == 1 && run.err.contains("property `broken2 == 0` treats"), "{}", run.err);
    assert_eq!(run.json()["properties"][0]["trace"][0]["name"], "fail2");
}

#[test]
fn a_search_gives_one_solution_for_each_orbit() {
    let found = rewnet("search models/fms.rwn -p M=3 --where dead --symmetry --json").json();
    assert_eq!(
        (found["solutions"].as_array().unwrap().len(), &found["represented"]),
        (3, &json!(350))
    );
}

#[test]
fn a_limit_stops_the_search_for_a_large_group() {
    let star = "start { for i in 1..3000 { t[i]: hub -> tip[i] } } with hub";
    for checkpoint in ["", " --checkpoint saved"] {
        let run =
            rewnet_on(star, &format!("explore m.rwn --symmetry --timeout 1s --json{checkpoint}"));
        assert_eq!((run.code, &run.json()["limit"]["kind"]), (3, &json!("time")), "{}", run.err);
        // The library stopped by itself, so the program did not have to end it.
        assert!(!run.err.contains("no time or room"), "{}", run.err);
    }
}

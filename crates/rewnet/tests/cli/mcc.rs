//! `rewnet mcc`

use tempfile::TempDir;

use crate::{folder, rewnet_in, rewnet_on};

/// A folder whose `model.pnml` is this net.
fn instance(net: &str) -> TempDir {
    folder(&[("model.pnml", &rewnet_on(net, "export m.rwn --to pnml").out)])
}

fn answers(out: &str) -> Vec<&str> {
    out.lines().map(|line| line.split(" TECHNIQUES ").next().unwrap()).collect()
}

#[test]
fn state_space_and_deadlock() {
    let instance = instance("start { split: a -> 3 b; drop: 2 b -> c } with 2 a");
    let run = rewnet_in(instance.path(), &["mcc", "--examination", "StateSpace"]);
    let figures = ["STATES 7", "TRANSITIONS 7", "MAX_TOKEN_IN_PLACE 6", "MAX_TOKEN_PER_MARKING 6"];
    assert_eq!(answers(&run.out), figures.map(|figure| format!("STATE_SPACE {figure}")));
    let run = rewnet_in(instance.path(), &["mcc", ".", "--examination", "ReachabilityDeadlock"]);
    assert_eq!((run.code, answers(&run.out)), (0, vec!["FORMULA ReachabilityDeadlock TRUE"]));
}

#[test]
fn what_a_limit_leaves_open_is_not_answered() {
    let instance = instance("start { grow: a -> 2 a } with a");
    for examination in ["StateSpace", "ReachabilityDeadlock"] {
        let run = rewnet_in(
            instance.path(),
            &["mcc", "--examination", examination, "--max-states", "50"],
        );
        assert_eq!((run.code, run.out.as_str()), (3, "CANNOT_COMPUTE\n"));
    }
}

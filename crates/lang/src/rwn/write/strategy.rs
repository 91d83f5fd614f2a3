//! Strategies, as they were written.

use rewnet_model::{Model, Statement, StatementKind, Strategy};

use super::quoted;

pub fn strategy(model: &Model, strategy: &Strategy) -> String {
    format!("strategy {} {}", quoted(&strategy.name), block(model, &strategy.statements, ""))
}

/// A line for each statement, in braces that stand at `indent`.
fn block(model: &Model, statements: &[Statement], indent: &str) -> String {
    let inner = format!("{indent}  ");
    let name = |rule: &usize| quoted(&model.rules[*rule].name);
    let line = |statement: &Statement| {
        let text = match &statement.kind {
            StatementKind::Apply(rule) => name(rule),
            StatementKind::Try(rule) => format!("try {}", name(rule)),
            StatementKind::Repeat(rule) => format!("repeat {}", name(rule)),
            StatementKind::Either(branches) => {
                let branches = branches.iter().map(|branch| block(model, branch, &inner));
                format!("either {}", branches.collect::<Vec<_>>().join(" or "))
            }
            StatementKind::Atomic(body) => format!("atomic {}", block(model, body, &inner)),
        };
        format!("{inner}{text}\n")
    };
    format!("{{\n{}{indent}}}", statements.iter().map(line).collect::<String>())
}

//! Strategies: the order in which the rules that they name may apply.
//!
//! A reader builds [`Statement`]s. They are stored as a flow chart of [`Turn`]s, and a strategy's
//! position is the number of a turn in its chart.

use crate::{Position, Positions};

/// A statement of a strategy. Rules are given by their index in [`Model::rules`](crate::Model).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Its line in the source, by which traces show a position.
    pub line: u32,
}

/// What a [`Statement`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// One application of the rule, which waits until it can.
    Apply(usize),
    /// The same, but it is passed over where the rule does not apply.
    Try(usize),
    /// The rule again and again, passed over where it does not apply.
    Repeat(usize),
    /// Any branch that can start. No branch is empty.
    Either(Vec<Vec<Statement>>),
    /// All of these as one step, or nothing. There is at least one.
    Atomic(Vec<Statement>),
}

impl StatementKind {
    fn keyword(&self) -> &'static str {
        match self {
            Self::Apply(_) => "",
            Self::Try(_) => "try",
            Self::Repeat(_) => "repeat",
            Self::Either(_) => "either",
            Self::Atomic(_) => "atomic",
        }
    }
}

/// A place in a [`Chart`], with what may happen there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turn {
    /// What may happen.
    pub action: Action,
    /// The line of its statement.
    pub line: u32,
    /// The word that its statement starts with; empty for a rule alone.
    pub keyword: &'static str,
}

/// What may happen at a [`Turn`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// A rule is applied.
    Rule {
        /// Its index.
        rule: usize,
        /// The position afterwards. For `repeat` it is this one.
        then: Position,
        /// Where to look on if the rule does not apply. Without one, the turn waits.
        otherwise: Option<Position>,
    },
    /// Whatever may happen at any of these positions.
    Either(Vec<Position>),
    /// An atomic block runs. One that ends without applying a rule is passed over.
    Atomic {
        /// Its index in [`Control::blocks`].
        block: usize,
        /// The position afterwards.
        then: Position,
    },
    /// An atomic block is done. Only the chart of a block has this.
    End,
}

/// Turns, by position.
pub type Chart = Vec<Turn>;

/// A strategy. After its last statement it starts again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    /// Its name.
    pub name: String,
    /// Its statements, as they were written.
    pub statements: Vec<Statement>,
    /// The same as a flow chart.
    pub chart: Chart,
}

/// An `atomic` block that stands in no other. One inside another changes nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtomicBlock {
    /// The index of its strategy.
    pub strategy: usize,
    /// The file and line where it starts, for messages.
    pub origin: String,
    /// Its statements as a flow chart, whose last turn is [`Action::End`].
    pub chart: Chart,
}

impl AtomicBlock {
    /// The rules that it names; one that it names twice comes twice.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        rules_of(&self.chart)
    }
}

fn rules_of(chart: &Chart) -> impl Iterator<Item = usize> {
    chart.iter().filter_map(|turn| match turn.action {
        Action::Rule { rule, .. } => Some(rule),
        _ => None,
    })
}

/// The strategies of a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Control {
    strategies: Vec<Strategy>,
    blocks: Vec<AtomicBlock>,
    /// By rule: whether a strategy names it. Rules past the end are not named.
    is_named: Vec<bool>,
}

impl Control {
    /// Adds a strategy of at least one statement, which stands in `file`.
    pub fn add(&mut self, name: String, file: &str, statements: Vec<Statement>) {
        let mut blocks = Vec::new();
        let chart = Charter::chart(&statements, Some((self.blocks.len(), &mut blocks)));
        for rule in rules_of(&chart).chain(blocks.iter().flat_map(|(_, chart)| rules_of(chart))) {
            self.is_named.resize(self.is_named.len().max(rule + 1), false);
            self.is_named[rule] = true;
        }
        let strategy = self.strategies.len();
        self.blocks.extend(blocks.into_iter().map(|(line, chart)| AtomicBlock {
            strategy,
            origin: format!("{file}:{line}"),
            chart,
        }));
        self.strategies.push(Strategy { name, statements, chart });
    }

    /// The strategies, in the order of the source.
    pub fn strategies(&self) -> &[Strategy] {
        &self.strategies
    }

    /// The atomic blocks of all strategies.
    pub fn blocks(&self) -> &[AtomicBlock] {
        &self.blocks
    }

    /// Whether each of these positions is one that its strategy has.
    pub fn has(&self, positions: &Positions) -> bool {
        let listed = positions.listed();
        listed.len() <= self.strategies.len()
            && listed.iter().zip(&self.strategies).all(|(&at, own)| (at as usize) < own.chart.len())
    }

    /// The atomic blocks that can have their turn at these positions, in some state.
    pub fn blocks_in_reach(&self, positions: &Positions) -> Vec<usize> {
        let strategies = self.strategies.iter().enumerate();
        let actions = strategies.flat_map(|(index, strategy)| {
            self.actions_in_reach(&strategy.chart, positions.of(index))
        });
        let block = |action: &Action| match *action {
            Action::Atomic { block, .. } => Some(block),
            _ => None,
        };
        actions.filter_map(block).collect()
    }

    /// The action at a position, and those that follow it if all that can be passed over is.
    fn actions_in_reach<'c>(&self, chart: &'c Chart, start: Position) -> Vec<&'c Action> {
        let (mut actions, mut pending) = (Vec::new(), vec![start]);
        let mut is_visited = vec![false; chart.len()];
        while let Some(position) = pending.pop() {
            if std::mem::replace(&mut is_visited[position as usize], true) {
                continue;
            }
            let action = &chart[position as usize].action;
            match *action {
                Action::Rule { otherwise, .. } => pending.extend(otherwise),
                Action::Either(ref branches) => pending.extend(branches),
                Action::Atomic { block, then } => {
                    let inner = self.actions_in_reach(&self.blocks[block].chart, 0);
                    pending.extend(inner.contains(&&Action::End).then_some(then));
                }
                Action::End => {}
            }
            actions.push(action);
        }
        actions
    }

    /// Whether a strategy names the rule, which then applies only at its turn.
    pub fn names(&self, rule: usize) -> bool {
        self.is_named.get(rule).is_some_and(|&is_named| is_named)
    }

    /// Whether the rule can be a step of its own, and is not named only inside atomic blocks.
    pub fn is_a_step(&self, rule: usize) -> bool {
        !self.names(rule)
            || (self.strategies.iter()).any(|own| rules_of(&own.chart).any(|named| named == rule))
    }
}

/// The blocks found so far, each with its line, after the number that the first of them gets.
type Blocks<'a> = (usize, &'a mut Vec<(u32, Chart)>);

/// Lays statements out as a chart, in the order of the source.
struct Charter<'a> {
    chart: Chart,
    /// `None` inside an atomic block.
    blocks: Option<Blocks<'a>>,
}

impl<'a> Charter<'a> {
    fn chart(statements: &[Statement], blocks: Option<Blocks<'a>>) -> Chart {
        let mut charter = Self { chart: Vec::new(), blocks };
        if charter.blocks.is_some() {
            charter.sequence(statements, 0);
        } else {
            charter.sequence(statements, charter.turns_in(statements));
            charter.chart.push(Turn { action: Action::End, line: 0, keyword: "" });
        }
        charter.chart
    }

    fn turns_in(&self, statements: &[Statement]) -> Position {
        let turns = |statement: &Statement| match &statement.kind {
            StatementKind::Either(branches) => {
                1 + branches.iter().map(|branch| self.turns_in(branch)).sum::<Position>()
            }
            StatementKind::Atomic(body) if self.blocks.is_none() => self.turns_in(body),
            _ => 1,
        };
        statements.iter().map(turns).sum()
    }

    /// Adds the turns of `statements`, the last of which goes on to `exit`.
    fn sequence(&mut self, statements: &[Statement], exit: Position) {
        for (at, statement) in statements.iter().enumerate() {
            let here = self.chart.len() as Position;
            let is_last = at + 1 == statements.len();
            let next =
                if is_last { exit } else { here + self.turns_in(std::slice::from_ref(statement)) };
            self.statement(statement, here, next);
        }
    }

    fn statement(&mut self, statement: &Statement, here: Position, next: Position) {
        let (line, keyword) = (statement.line, statement.kind.keyword());
        let action = match &statement.kind {
            &StatementKind::Apply(rule) => Action::Rule { rule, then: next, otherwise: None },
            &StatementKind::Try(rule) => Action::Rule { rule, then: next, otherwise: Some(next) },
            &StatementKind::Repeat(rule) => {
                Action::Rule { rule, then: here, otherwise: Some(next) }
            }
            StatementKind::Either(branches) => {
                self.chart.push(Turn { action: Action::Either(Vec::new()), line, keyword });
                let mut starts = Vec::new();
                for branch in branches {
                    starts.push(self.chart.len() as Position);
                    self.sequence(branch, next);
                }
                self.chart[here as usize].action = Action::Either(starts);
                return;
            }
            StatementKind::Atomic(body) => {
                let Some((first, blocks)) = &mut self.blocks else {
                    return self.sequence(body, next);
                };
                blocks.push((line, Charter::chart(body, None)));
                Action::Atomic { block: *first + blocks.len() - 1, then: next }
            }
        };
        self.chart.push(Turn { action, line, keyword });
    }
}

#[cfg(test)]
mod tests {
    use super::StatementKind::{Apply, Atomic, Try};
    use super::*;

    #[test]
    fn a_block_is_in_reach_only_past_statements_that_can_be_passed_over() {
        let statement = |kind| Statement { kind, line: 1 };
        let atomic = |kind| Atomic(vec![statement(kind)]);
        let kinds = [Try(0), atomic(Try(1)), atomic(Apply(2)), Apply(3), atomic(Try(4))];
        let mut control = Control::default();
        control.add("s".into(), "test.rwn", kinds.map(statement).into());
        let in_reach = |position| control.blocks_in_reach(&Positions::new(vec![position]));
        assert_eq!([0, 2, 3, 4].map(in_reach), [vec![0, 1], vec![1], vec![], vec![2, 0, 1]]);
    }
}

//! Remembers what a rule does by the part of a net that it read, so that in most nets it need not be
//! evaluated at all.
//!
//! A rule's evaluation is cut where a match can go on in several ways: each way is a *task*. A task
//! has a tree of the questions that it asked of nets. A leaf holds what came of it in every net that
//! gives those answers: moves, with their targets as differences, and further tasks.

use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rewnet_model::{Interpreter, Model, Stem};

use crate::effects::{EffectId, Effects, MoveRestater, Restated, StoredMove};
use crate::findings::{Findings, Target};
use crate::nets::EntryId;
use crate::once_map::OnceMap;
use crate::open::{Evaluator, Open};
use crate::partial::{Branch, Partial, Run};
use crate::rule_moves::RuleMoves;
use crate::source::{Answer, Question, Source};
use crate::stages::{Stage, Stages};
use crate::stored::{Guard, Restater, Saver};
use crate::terms::Terms;

/// The questions, moves and tasks that are remembered of one rule. Each takes about 200 bytes.
const MOST_REMEMBERED: usize = 1 << 15;

/// What is known of a task, in the nets that gave the answers on the way here.
#[derive(Default)]
struct Tree(OnceLock<Node>);

impl Tree {
    /// Where the answers of a net lead, if any net has gone that way before.
    fn end_for(&self, source: &Source) -> Option<&Node> {
        let mut node = self.0.get()?;
        while let Node::Ask(question, answers) = node {
            node = answers.find(source.answer(*question))?.0.get()?;
        }
        Some(node)
    }
}

enum Node {
    Ask(Question, OnceMap<Answer, Tree>),
    Leaf(Box<Leaf>),
    /// The task reads the whole net, so it is evaluated in each.
    Unshared,
}

struct Leaf {
    steps: Vec<(EffectId, Target)>,
    ill_defined: Vec<Guard>,
    unknown: Vec<Guard>,
    tasks: Vec<Task>,
}

/// A [`Partial`] match, stored.
struct Task {
    stage: usize,
    env: Vec<Option<Open<'static>>>,
    guard: Guard,
    trees: Trees,
}

enum Trees {
    One(Tree),
    /// The task goes on with each transition that has this stem, or with all.
    ByCandidate(Option<Stem>, OnceMap<EntryId, Tree>),
}

/// A task to evaluate in the present net.
struct Gap<'a> {
    /// `None` is the whole rule.
    task: Option<&'a Task>,
    candidate: Option<EntryId>,
    root: &'a Tree,
}

/// What is remembered of one rule.
pub struct Memo<'m> {
    model: &'m Model,
    rule: usize,
    stages: Stages<'m>,
    /// By the number of the scope that they hold for.
    roots: OnceMap<u32, Tree>,
    remembered: AtomicUsize,
}

impl<'m> Memo<'m> {
    /// `None` for a rule that has no stages.
    pub fn new(model: &'m Model, rule: usize) -> Option<Self> {
        let stages = Stages::of(&model.rules[rule])?;
        Some(Self {
            model,
            rule,
            stages,
            roots: OnceMap::default(),
            remembered: AtomicUsize::new(0),
        })
    }

    /// What is remembered of the rule in a net, for the markings of a scope.
    pub fn recall<'a>(
        &'a self,
        effects: &'a Effects,
        source: &'a Rc<Source<'a>>,
        scope: u32,
    ) -> Recall<'a> {
        let mut recall = Recall {
            memo: self,
            effects,
            source,
            steps: Vec::new(),
            ill_defined: Vec::new(),
            unknown: Vec::new(),
            gaps: Vec::new(),
        };
        recall.follow(Gap { task: None, candidate: None, root: self.roots.get(scope) });
        recall
    }
}

/// The results of a rule in one net so far.
pub struct Recall<'a> {
    memo: &'a Memo<'a>,
    effects: &'a Effects,
    source: &'a Rc<Source<'a>>,
    steps: Vec<StoredMove>,
    ill_defined: Vec<Guard>,
    unknown: Vec<Guard>,
    gaps: Vec<Gap<'a>>,
}

impl<'a> Recall<'a> {
    /// Gathers all that is remembered of a task and those that follow it, and notes the gaps.
    fn follow(&mut self, first: Gap<'a>) {
        let mut pending = vec![first];
        while let Some(gap) = pending.pop() {
            let Some(Node::Leaf(leaf)) = gap.root.end_for(self.source) else {
                self.gaps.push(gap);
                continue;
            };
            self.add(leaf);
            for task in &leaf.tasks {
                let gap = |candidate, root| Gap { task: Some(task), candidate, root };
                match &task.trees {
                    Trees::One(tree) => pending.push(gap(None, tree)),
                    Trees::ByCandidate(stem, trees) => pending.extend(
                        self.source.family(*stem).map(|entry| gap(Some(entry), trees.get(entry))),
                    ),
                }
            }
        }
    }

    fn add(&mut self, leaf: &Leaf) {
        for &(effect, ref target) in &leaf.steps {
            match target.net_after(self.source) {
                Some(target) => self.steps.push(StoredMove { effect, target }),
                None => self.ill_defined.push(self.effects.get(effect).guard),
            }
        }
        self.ill_defined.extend(&leaf.ill_defined);
        self.unknown.extend(&leaf.unknown);
    }

    /// The rule's moves, if they are all remembered and need no further work.
    pub fn as_complete(&mut self) -> Option<&[StoredMove]> {
        let is_plain =
            self.gaps.is_empty() && self.ill_defined.is_empty() && self.unknown.is_empty();
        (is_plain && self.effects.are_distinct(&mut self.steps)).then_some(&self.steps)
    }

    /// Evaluates what is not remembered, and appends the rule's moves. This gives up, and remembers
    /// no more, as soon as `is_usable` refuses the state of the evaluation.
    pub fn complete<'b>(
        mut self,
        terms: &'b Terms<'b>,
        is_usable: impl Fn(&Evaluator) -> bool,
        stored: &mut Vec<StoredMove>,
    ) -> Option<()>
    where
        'a: 'b,
    {
        let interpreter = Interpreter::new(self.memo.model);
        let evaluator = Evaluator::new(terms, interpreter).with_source(self.source.clone());
        let mut saver = Saver::new(&self.effects.terms, terms);
        let mut restater = Restater::new(&self.effects.terms, terms);
        while let Some(gap) = self.gaps.pop() {
            let stages = &self.memo.stages;
            let partial = gap.task.map_or_else(
                || Partial::first(stages),
                |task| Partial {
                    stage: task.stage,
                    env: task.env.clone(),
                    guard: restater.cond(task.guard),
                    earns_steps: true,
                    candidate: gap.candidate,
                },
            );
            let has_room = self.memo.remembered.load(Relaxed) < MOST_REMEMBERED;
            if has_room && gap.root.end_for(self.source).is_none() {
                self.source.take_reading();
                let (findings, branches) = Run::to_branches(&evaluator, stages, partial);
                is_usable(&evaluator).then_some(())?;
                self.remember(gap.root, self.leaf(findings, branches, &mut saver));
                self.follow(gap);
            } else {
                let findings = Run::to_the_end(&evaluator, stages, partial);
                is_usable(&evaluator).then_some(())?;
                self.add(&self.leaf(findings, Vec::new(), &mut saver));
            }
            if self.unknown.contains(&Guard::Known(true)) {
                self.steps.clear();
                break;
            }
        }
        if let Some(moves) = self.as_complete() {
            stored.extend(moves);
            return Some(());
        }
        let mut move_restater = MoveRestater::new(self.effects, terms);
        let restated = self.steps.iter().filter_map(|&step| match move_restater.restate(step)? {
            Restated::Step(step) => Some(step),
            Restated::IllDefined(_) | Restated::Interpreted(..) => unreachable!("these are steps"),
        });
        let [ill_defined, unknown] = [&self.ill_defined, &self.unknown]
            .map(|guards| terms.any(guards.iter().map(|&guard| restater.cond(guard))));
        let moves =
            RuleMoves { moves: restated.collect(), ill_defined, unknown }.distinct(&evaluator);
        is_usable(&evaluator)
            .then(|| self.effects.store(&mut saver, self.memo.rule, self.source.id, moves, stored))
    }

    fn leaf(&self, findings: Findings, branches: Vec<Branch>, saver: &mut Saver) -> Leaf {
        let steps = (findings.steps.into_iter())
            .map(|step| {
                (self.effects.step(saver, self.memo.rule, step.guard, step.change), step.target)
            })
            .collect();
        let [ill_defined, unknown] = [findings.ill_defined, findings.unknown]
            .map(|conds| conds.into_iter().map(|cond| saver.guard(cond)).collect());
        let task = |Branch { partial, needs_candidate }| Task {
            stage: partial.stage,
            env: partial.env.iter().map(|value| value.as_ref()?.detached()).collect(),
            guard: saver.guard(partial.guard),
            trees: match self.memo.stages.stages.get(partial.stage) {
                Some(Stage::Take(take)) if needs_candidate => {
                    Trees::ByCandidate(take.stem(), OnceMap::default())
                }
                _ => Trees::One(Tree::default()),
            },
        };
        Leaf { steps, ill_defined, unknown, tasks: branches.into_iter().map(task).collect() }
    }

    /// Puts a leaf in a task's tree, under each question that has been asked since the task began.
    fn remember(&self, mut tree: &'a Tree, leaf: Leaf) {
        let reading = self.source.take_reading();
        let size = 1 + reading.questions.len() + leaf.steps.len() + leaf.tasks.len();
        self.memo.remembered.fetch_add(size, Relaxed);
        let mut unasked = reading.questions;
        let mut last =
            Some(if reading.is_whole { Node::Unshared } else { Node::Leaf(leaf.into()) });
        // Another thread may be adding to the same tree, with its questions in another order.
        loop {
            let next = || match unasked.first() {
                Some(&question) => Node::Ask(question, OnceMap::default()),
                None => last.take().expect("the way ends at a leaf"),
            };
            let Node::Ask(question, answers) = tree.0.get_or_init(next) else { return };
            unasked.retain(|other| other != question);
            tree = answers.get(self.source.answer(*question));
        }
    }
}

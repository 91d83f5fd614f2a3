//! The command `search`.

use rewnet_model::{Arrow, Sort};

use crate::error::{Error, Result};
use crate::maude::command::{Command, CommandParts};
use crate::maude::lex::{self, Token};
use crate::maude::lower::Lowering;
use crate::maude::parse::Grammar;
use crate::maude::task::{Search, Task};
use crate::source::Sources;

pub(super) fn read(
    sources: &Sources,
    command: &Command,
    grammar: Grammar,
    mut lowering: Lowering,
    notes: &mut Vec<String>,
) -> Result<Task> {
    let CommandParts { bounds, arguments: tokens, .. } = command.parts();
    let keyword = command.statement.keyword.span;
    let [max_solutions, max_depth] = read_bounds(bounds)?;
    let arrow_at = |at: usize| match &*tokens[at].text {
        "=>1" => Some((at, Arrow::One)),
        "=>+" => Some((at, Arrow::Plus)),
        "=>*" => Some((at, Arrow::Star)),
        "=>!" => Some((at, Arrow::Final)),
        _ => None,
    };
    let missing = || {
        if let Some(branching) = tokens.iter().find(|token| token.is("=>#")) {
            let message = "the arrow `=>#`, for states with several successors, is not supported";
            return Error::at(branching.span, message)
                .help("use `=>*`, and say what is sought after `such that`");
        }
        let like = tokens.iter().find(|token| token.text.contains("=>") || token.is("->"));
        let span = like.map_or(keyword, |like| like.span);
        Error::at(span, "expected `=>1`, `=>+`, `=>*` or `=>!` in this `search`")
            .help("they take one step, one or more, any number, or steps to a final state")
            .help("put blanks around the arrow")
    };
    let (at, arrow) = lex::outermost(tokens).find_map(arrow_at).ok_or_else(missing)?;
    let system = grammar.signature.kind(Sort::State);
    let start = grammar.term(&tokens[..at], system, keyword)?;
    let rest = &tokens[at + 1..];
    let split = lex::outermost(rest).find_map(|end| match &rest[end..] {
        [such, that, condition @ ..] if such.is("such") && that.is("that") => {
            Some((end, condition))
        }
        [such, condition @ ..] if such.is("s.t.") => Some((end, condition)),
        _ => None,
    });
    let pattern =
        grammar.term(split.map_or(rest, |(end, _)| &rest[..end]), system, tokens[at].span)?;
    let condition = split.map(|(end, tokens)| grammar.condition(tokens, rest[end].span));
    let condition = condition.transpose()?.unwrap_or_default();
    let first = lowering.first(&start)?;
    let goal = lowering.goal(&pattern, &condition, grammar.variables, notes)?;
    let max_solutions = max_solutions.map(|most| usize::try_from(most).unwrap_or(usize::MAX));
    let search = Box::new(Search { arrow, max_solutions, max_depth, goal });
    Ok(Task::Search(Box::new(lowering.subject(sources, first)?), search))
}

/// `[n]`, `[n, d]`, `[, d]` or nothing.
fn read_bounds(tokens: &[Token]) -> Result<[Option<u64>; 2]> {
    let number = |token: &Token| {
        let number = token.text.parse().ok().filter(|&number: &u64| number > 0);
        number.map(Some).ok_or_else(|| {
            Error::at(token.span, "a bound must be a positive number")
                .help("for no bound, leave it out")
        })
    };
    match tokens {
        [] => Ok([None, None]),
        [_, most, _] => Ok([number(most)?, None]),
        [_, comma, depth, _] if comma.is(",") => Ok([None, number(depth)?]),
        [_, most, comma, depth, _] if comma.is(",") => Ok([number(most)?, number(depth)?]),
        _ => Err(Error::at(
            lex::span_of(tokens),
            "expected `[SOLUTIONS]`, `[SOLUTIONS, DEPTH]` or `[, DEPTH]`",
        )
        .help("`[1, 20]` asks for one solution within 20 steps")),
    }
}

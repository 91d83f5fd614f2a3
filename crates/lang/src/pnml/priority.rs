//! Priorities, wherever their editor keeps them, as levels.

use rewnet_model::Priority;

use super::labels::{flags, stated, values};
use super::numbers::Numbers;
use crate::drawing::DrawnNode;
use crate::drawn_order::{self, Precedence};
use crate::error::{Error, Result};
use crate::source::{Sources, Span};
use crate::xml::Element;

/// The attributes and labels that [`Ranking`] reads.
pub const LABELS: &str = "priority timed immediate";

/// What one transition says of itself.
struct Rank {
    /// `None` if it is said to be neither immediate nor timed.
    is_immediate: Option<bool>,
    number: Priority,
    span: Span,
}

impl Rank {
    fn too_high(&self) -> Error {
        Error::at(self.span, "this priority leaves no level for the timed transitions")
            .help("lower it")
    }
}

/// All that a file says of priorities.
#[derive(Default)]
pub struct Ranking {
    /// By transition.
    ranks: Vec<Rank>,
    arcs: Vec<Precedence>,
}

fn is_immediate(transition: &Element) -> Result<Option<bool>> {
    let mut claims = Vec::new();
    for name in ["timed", "immediate"] {
        for (is_so, at) in flags(transition, name)? {
            claims.push((is_so == (name == "immediate"), at));
        }
    }
    let types = values(transition, "type")?.into_iter();
    for (text, at) in types.chain(stated(transition, "distributionType")?) {
        match &*text.to_lowercase() {
            "immediate" | "imm" => claims.push((true, at)),
            // As a distribution, `normal` is Gauss's.
            "and" | "transition" | "normal" if at.name == "type" || at.name == "transition" => {}
            _ => claims.push((false, at)),
        }
    }
    let first = claims.first().map(|&(is_immediate, _)| is_immediate);
    match claims.iter().find(|&&(is_immediate, _)| Some(is_immediate) != first) {
        Some((_, at)) => {
            Err(at.error("the transition is both immediate and timed").help("keep one"))
        }
        None => Ok(first),
    }
}

impl Ranking {
    pub fn transition<'a>(
        &mut self,
        element: &'a Element,
        numbers: &mut Numbers<'a>,
    ) -> Result<()> {
        let number = numbers.agreed(&stated(element, "priority")?, "priority")?.unwrap_or(0);
        self.ranks.push(Rank { is_immediate: is_immediate(element)?, number, span: element.span });
        Ok(())
    }

    pub fn arc(&mut self, higher: usize, lower: usize, arc: &Element) {
        self.arcs.push(Precedence { higher: vec![higher], lower: vec![lower], span: arc.span });
    }

    /// The priority of each transition.
    pub fn levels(&self, transitions: &[DrawnNode]) -> Result<Vec<Priority>> {
        let levels = self.numbered()?;
        let Some(arc) = self.arcs.iter().find(|arc| levels[arc.higher[0]] <= levels[arc.lower[0]])
        else {
            return Ok(levels);
        };
        if levels.iter().any(|&level| level != levels[0]) {
            let message = "this priority arc disagrees with the priorities of its transitions";
            return Err(Error::at(arc.span, message).help("give priorities by arcs or by numbers"));
        }
        let spans: Vec<_> = self.ranks.iter().map(|rank| rank.span).collect();
        drawn_order::levels(&self.arcs, "arc", transitions, &spans)
    }

    /// As [`Self::levels`], but level 0 is the timed one, even if no transition has it.
    pub fn levels_of_chain(&self, transitions: &[DrawnNode]) -> Result<Vec<Priority>> {
        let mut levels = self.levels(transitions)?;
        // A transition of this kind whose level is one of the other kind.
        let misplaced = |levels: &[Priority], is_immediate: bool| {
            (0..levels.len()).find(|&at| {
                self.ranks[at].is_immediate == Some(is_immediate)
                    && (levels[at] > 0) != is_immediate
            })
        };
        if misplaced(&levels, true).is_some() {
            for (level, rank) in levels.iter_mut().zip(&self.ranks) {
                *level = level.checked_add(1).ok_or_else(|| rank.too_high())?;
            }
        }
        let Some(at) = misplaced(&levels, false) else { return Ok(levels) };
        let message =
            format!("the timed transition `{}` is above another", transitions[at].called());
        Err(Error::at(self.ranks[at].span, message)
            .help("in a Markov chain only immediate transitions have priorities"))
    }

    /// As in a GSPN, timed transitions share the lowest level, whatever their numbers.
    fn numbered(&self) -> Result<Vec<Priority>> {
        let is_low = |rank: &Rank| rank.is_immediate.map_or(rank.number == 0, |is_so| !is_so);
        let must_lift = self.ranks.iter().any(is_low)
            && self.ranks.iter().any(|rank| !is_low(rank) && rank.number == 0);
        let level = |rank: &Rank| match is_low(rank) {
            true => Ok(0),
            false => rank.number.checked_add(must_lift.into()).ok_or_else(|| rank.too_high()),
        };
        self.ranks.iter().map(level).collect()
    }

    pub fn note_on_timed(&self, sources: &Sources) -> Option<String> {
        let mut timed = self.ranks.iter().filter(|rank| rank.is_immediate == Some(false));
        let first = timed.next()?;
        let at = sources.position(timed.find(|rank| rank.number != first.number)?.span);
        Some(format!("{at}: timed transitions all have priority 0, whatever their numbers"))
    }

    pub fn note(&self, sources: &Sources, levels: &[Priority]) -> Option<String> {
        self.note_on_timed(sources).or_else(|| {
            let at = sources.position(self.ranks.first()?.span);
            let are_alike = levels.iter().all(|&level| level == levels[0]);
            are_alike.then(|| drawn_order::note_on_none(&at))
        })
    }
}

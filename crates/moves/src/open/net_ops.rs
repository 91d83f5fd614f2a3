//! The built-in operators, on edited nets.
//!
//! An operator is applied by the interpreter, to a small net of just the transitions and capacities
//! that it concerns. So it costs what it touches, and reads no more than that.

use rewnet_model::{ArcKind, Op, Tran, Value};

use super::edits::Extent;
use super::evaluator::Evaluator;
use super::value::{Cases, Edits, Open, OpenBag, always};
use crate::terms::Cond;

impl<'b> Evaluator<'b> {
    /// Applies an operator to arguments of which some are edited nets; `None` if that takes the
    /// whole of them.
    pub(super) fn on_edits(&self, op: Op, args: &[Open<'b>]) -> Option<Cases<'b>> {
        use Open::Known;
        Some(always(match (op, args) {
            (Op::Equal, [a, b]) => Open::bool(self.equal(a, b)?),
            (Op::NotEqual, [a, b]) => Open::bool(!self.equal(a, b)?),
            (Op::HasSort(sort), [value]) => Open::bool(self.has_sort(value, sort)),
            (Op::State, _) if self.interpreter.model.normal_form.drop_isolated => return None,
            (Op::State, [Open::Net(net), marking]) => {
                Open::EditedState(net.clone(), self.as_bag(marking)?)
            }
            (Op::Enabled, [Open::EditedState(net, marking), Known(Value::Tran(tran))]) => {
                Open::bool(self.is_enabled(net, *marking, *tran)?)
            }
            (Op::SetWeightSafe, [before, ..]) => match self.on_part(Op::SetWeight, args)? {
                Open::Net(after) if self.is_empty(&after) => before.clone(),
                after => after,
            },
            _ => self.on_part(op, args)?,
        }))
    }

    fn is_enabled(&self, net: &Edits, marking: OpenBag<'b>, tran: Tran) -> Option<Cond> {
        let arcs = self.arcs_in(net, tran)?;
        let outputs =
            Extent { capacities: arcs[ArcKind::Output].places().collect(), ..Extent::default() };
        let part = self.part_of(net, &outputs);
        Some(self.terms.enabled(&arcs, part.capacities(), |place| self.count_in(marking, place)))
    }

    /// Has the interpreter apply an operator to the part of one edited net that it concerns.
    fn on_part(&self, op: Op, args: &[Open<'b>]) -> Option<Open<'b>> {
        let (position, net) = args.iter().enumerate().find_map(|(position, arg)| match arg {
            Open::Net(net) => Some((position, net)),
            _ => None,
        })?;
        if op == Op::RemoveNet && position > 0 {
            return None;
        }
        let others = args[..position].iter().chain(&args[position + 1..]);
        let mut known: Vec<_> = others.map(Open::as_known).collect::<Option<_>>()?;
        let extent = self.extent(op, net, &known)?;
        self.spend((extent.transitions.len() + net.transitions.len()) / 4);
        known.insert(position, Value::Net(self.part_of(net, &extent)));
        match self.interpreter.apply(op, &known).ok()? {
            Value::Net(part) if part.duplicate().is_some() => None,
            Value::Net(part) => Some(Open::Net(net.with_part(&extent, &part))),
            // Any other undefined term holds the whole net.
            Value::Undefined(_) if op != Op::Lookup => None,
            value => Some(Open::Known(value)),
        }
    }

    /// What an operator concerns in a net, given its other arguments.
    fn extent(&self, op: Op, net: &Edits, others: &[Value]) -> Option<Extent> {
        let mut extent = Extent::default();
        match (op, others) {
            (Op::Union | Op::RemoveNet, _) => {
                for other in others {
                    let Value::Net(other) = other else { return None };
                    extent.transitions.extend(other.entries().iter().map(|&(tran, _)| tran));
                    extent.capacities.extend(other.capacities().places());
                }
            }
            (
                Op::Lookup
                | Op::Insert
                | Op::RemoveTran
                | Op::Priority
                | Op::SetPriority
                | Op::ArcBag
                | Op::Weight
                | Op::SetWeight,
                &[Value::Tran(tran), ..],
            ) => extent.transitions.push(tran),
            (Op::Capacity | Op::SetCapacity, &[Value::Place(place), ..]) => {
                extent.capacities.push(place);
            }
            (Op::Touches | Op::RemovePlace, &[Value::Place(place)]) => {
                let source = self.source();
                let unedited = source.touching(place).map(|entry| source.nets.name(entry));
                extent.transitions.extend(unedited.chain(net.transitions.keys().copied()));
                extent.capacities.push(place);
            }
            _ => return None,
        }
        extent.transitions.sort_unstable();
        extent.transitions.dedup();
        extent.capacities.sort_unstable();
        extent.capacities.dedup();
        Some(extent)
    }
}

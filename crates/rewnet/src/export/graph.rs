//! The reachability graph as text.

use std::io::{self, Write};

use rewnet_analysis::{GraphEdge, GraphSize, GraphState, Listener};
use rewnet_lang::show;
use rewnet_model::{Label, Model, Node};
use rewnet_report::dot_string;

use crate::strategy::StrategyPosition;
use crate::trace::kind_and_name;

/// Writes DOT, all but the closing brace. Rules are dashed.
pub struct Dot<'a, W> {
    pub model: &'a Model,
    pub out: W,
    /// The number of nets, once anything has been written.
    pub nets: Option<usize>,
}

impl<W: Write> Listener for Dot<'_, W> {
    type Error = io::Error;

    fn size(&mut self, GraphSize { nets, .. }: GraphSize) -> io::Result<()> {
        self.nets = Some(nets);
        writeln!(self.out, "digraph states {{\n  node [shape=box, style=rounded];")
    }

    fn state(&mut self, state: GraphState) -> io::Result<()> {
        let GraphState { number, net, .. } = state;
        let marking = show::captioned_bag(self.model, &state.marking);
        let mut label =
            if self.nets == Some(1) { marking } else { format!("net {net}\n{marking}") };
        for position in StrategyPosition::all(self.model, &state.positions) {
            label += &format!("\n{position}");
        }
        let border = if number == 0 { ", penwidth=3" } else { "" };
        writeln!(self.out, "  {number} [label={}{border}];", dot_string(&label))
    }

    fn edge(&mut self, GraphEdge { source, label, target, .. }: GraphEdge) -> io::Result<()> {
        let style = if matches!(label, Label::Rule(_)) { ", style=dashed" } else { "" };
        let name = match label {
            Label::Fire(tran) => self.model.symbols.caption(Node::Tran(tran)),
            Label::Rule(rule) => self.model.name_of_label(rule).to_owned(),
        };
        writeln!(self.out, "  {source} -> {target} [label={}{style}];", dot_string(&name))
    }
}

/// Writes the Aldebaran format.
pub struct Aut<'a, W> {
    pub model: &'a Model,
    pub out: W,
}

impl<W: Write> Listener for Aut<'_, W> {
    type Error = io::Error;

    fn size(&mut self, GraphSize { states, edges, .. }: GraphSize) -> io::Result<()> {
        writeln!(self.out, "des (0, {edges}, {states})")
    }

    fn state(&mut self, _: GraphState) -> io::Result<()> {
        Ok(())
    }

    fn edge(&mut self, GraphEdge { source, label, target, .. }: GraphEdge) -> io::Result<()> {
        // Readers agree on no escape, and take `i` and `tau` for the hidden action.
        let (_, name) = kind_and_name(self.model, label);
        let is_hidden = name == "i" || name == "tau";
        let mut text = String::new();
        for (at, character) in name.chars().enumerate() {
            match character {
                _ if "\"\\%".contains(character)
                    || character.is_ascii_control()
                    || is_hidden && at == 0 =>
                {
                    text += &format!("%{:02X}", u32::from(character));
                }
                _ => text.push(character),
            }
        }
        writeln!(self.out, "({source}, \"{text}\", {target})")
    }
}

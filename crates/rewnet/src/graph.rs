//! The reachability graph as text.

use std::io::{self, Write};

use rewnet_analysis::Listener;
use rewnet_lang::show;
use rewnet_model::{Bag, Label, Model};
use rewnet_report::dot_string;

fn name(model: &Model, label: Label) -> String {
    match label {
        Label::Fire(tran) => model.symbols.show(tran.0),
        Label::Rule(rule) => model.rules[rule].name.clone(),
    }
}

/// Writes DOT, all but the closing brace. Rules are dashed.
pub struct Dot<'a, W> {
    pub model: &'a Model,
    pub out: W,
    /// The number of nets, once anything has been written.
    pub nets: Option<usize>,
}

impl<W: Write> Listener for Dot<'_, W> {
    type Error = io::Error;

    fn size(&mut self, _: u64, _: u64, nets: usize) -> io::Result<()> {
        self.nets = Some(nets);
        writeln!(self.out, "digraph states {{\n  node [shape=box, style=rounded];")
    }

    fn state(&mut self, number: u32, net: usize, marking: &Bag) -> io::Result<()> {
        let marking = show::bag(self.model, marking);
        let label = if self.nets == Some(1) { marking } else { format!("net {net}\n{marking}") };
        let border = if number == 0 { ", penwidth=3" } else { "" };
        writeln!(self.out, "  {number} [label={}{border}];", dot_string(&label))
    }

    fn edge(&mut self, source: u32, label: Label, target: u32) -> io::Result<()> {
        let style = if matches!(label, Label::Rule(_)) { ", style=dashed" } else { "" };
        writeln!(
            self.out,
            "  {source} -> {target} [label={}{style}];",
            dot_string(&name(self.model, label))
        )
    }
}

/// Writes the Aldebaran format.
pub struct Aut<'a, W> {
    pub model: &'a Model,
    pub out: W,
}

impl<W: Write> Listener for Aut<'_, W> {
    type Error = io::Error;

    fn size(&mut self, states: u64, edges: u64, _: usize) -> io::Result<()> {
        writeln!(self.out, "des (0, {edges}, {states})")
    }

    fn state(&mut self, _: u32, _: usize, _: &Bag) -> io::Result<()> {
        Ok(())
    }

    fn edge(&mut self, source: u32, label: Label, target: u32) -> io::Result<()> {
        // Readers agree on no escape, and take `i` and `tau` for the hidden action.
        let name = name(self.model, label);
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

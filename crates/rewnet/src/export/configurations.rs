//! The configuration graph as a picture.

use rewnet_analysis::Configurations;
use rewnet_model::{Net, Node};
use rewnet_report::{NetCard, Picture, RuleArrow};

use crate::Model;
use crate::trace::lines_only_in;

/// The most lines that tell how a net of the configuration graph differs from the first.
const MOST_DIFFERENCES: usize = 8;

impl Model {
    /// For each net of a configuration graph: its number, and the model's name for it if there is one.
    pub(crate) fn net_titles(&self, nets: &[(Net, u64)]) -> Vec<String> {
        let name_of = self.net_names();
        let title = |(number, (net, _)): (usize, &(Net, u64))| {
            name_of(net).map_or(format!("net {number}"), |name| format!("net {number}: {name}"))
        };
        nets.iter().enumerate().map(title).collect()
    }

    pub(super) fn picture(&self, graph: &Configurations) -> Picture {
        let model = &self.0.model;
        let first = &self.0.first.net;
        let node = |((net, states), title): (&(Net, u64), String)| {
            let gone = first.entries().iter().filter(|(tran, _)| net.get(*tran).is_none());
            let gone =
                gone.map(|(tran, _)| format!("- {}", model.symbols.caption(Node::Tran(*tran))));
            let mut lines: Vec<_> = gone.chain(lines_only_in(model, net, first)).collect();
            if lines.len() > MOST_DIFFERENCES {
                let hidden = lines.split_off(MOST_DIFFERENCES - 1).len();
                lines.push(format!("and {hidden} more changes"));
            }
            NetCard { title, details: lines, states: *states }
        };
        let edge = |(&(from, to, rule), &steps): (&(usize, usize, usize), &u64)| RuleArrow {
            from,
            to,
            name: model.name_of_label(rule).to_owned(),
            steps,
        };
        let nets: Vec<_> = graph.nets.iter().zip(self.net_titles(&graph.nets)).map(node).collect();
        Picture::of_configurations(&nets, &graph.rules.iter().map(edge).collect::<Vec<_>>())
    }
}

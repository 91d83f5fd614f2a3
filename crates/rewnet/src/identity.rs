//! What makes two runs the same run. Checkpoints hold these names and values, so none may change.

use std::fmt::{Debug, Display};

use rewnet_analysis::Setting;

use crate::Model;

/// A command and the options that its answer depends on, each with its value.
#[derive(Default)]
pub(crate) struct Question {
    settings: Vec<Setting>,
    /// What the processes of a cluster must agree on besides.
    pub shared: String,
}

impl Question {
    pub fn new(command: &str) -> Self {
        let mut question = Self::default();
        question.option("the command", Some(command));
        question
    }

    fn set(&mut self, name: &str, value: impl Display) -> &mut Self {
        self.settings.push(Setting { name: name.into(), value: value.to_string() });
        self
    }

    pub fn option(&mut self, name: &str, value: Option<impl Display>) -> &mut Self {
        self.set(name, value.map_or("none".into(), |value| format!("`{value}`")))
    }

    /// Adds something that changes the course of a run, but nothing that a checkpoint holds.
    pub fn for_processes(&mut self, choice: impl Debug) {
        self.shared += &format!("{choice:?}");
    }

    pub fn switch(&mut self, name: &str, is_on: bool) -> &mut Self {
        self.set(name, if is_on { "it on" } else { "it off" })
    }
}

/// The model and how it was read, and then the question.
pub(crate) fn identity(model: &Model, question: Question) -> Vec<Setting> {
    let source = &model.0.source;
    let mut all = Question::default();
    all.set("the text of the model", format_args!("digest {:032x}", source.digest))
        .option("--module", source.options.module.as_ref())
        .option("--net", source.options.net.as_ref())
        .switch("--priorities", source.options.priorities);
    // Values rather than flags, so that a default and the same value from `-p` agree.
    for (name, value) in model.parameters() {
        all.set(&format!("the parameter `{name}`"), value);
    }
    all.settings.into_iter().chain(question.settings).collect()
}

//! What makes two runs the same run. Checkpoints hold these names and values, so none may change.

use std::fmt::Display;

use rewnet_analysis::Setting;

use crate::Model;

/// A command and the options that its answer depends on, each with its value.
pub(crate) struct Question(Vec<Setting>);

impl Question {
    pub fn new(command: &str) -> Self {
        let mut question = Self(Vec::new());
        question.option("the command", Some(command));
        question
    }

    fn set(&mut self, name: &str, value: impl Display) -> &mut Self {
        self.0.push(Setting { name: name.into(), value: value.to_string() });
        self
    }

    pub fn option(&mut self, name: &str, value: Option<impl Display>) -> &mut Self {
        self.set(name, value.map_or("none".into(), |value| format!("`{value}`")))
    }

    pub fn switch(&mut self, name: &str, is_on: bool) -> &mut Self {
        self.set(name, if is_on { "it on" } else { "it off" })
    }
}

/// The model and how it was read, and then the question.
pub(crate) fn identity(model: &Model, question: Question) -> Vec<Setting> {
    let source = &model.0.source;
    let mut all = Question(Vec::new());
    all.set("the text of the model", format_args!("digest {:032x}", source.digest))
        .option("--module", source.options.module.as_ref())
        .option("--net", source.options.net.as_ref())
        .switch("--priorities", source.options.priorities);
    // Values rather than flags, so that a default and the same value from `-p` agree.
    for (name, value) in model.parameters() {
        all.set(&format!("the parameter `{name}`"), value);
    }
    all.0.into_iter().chain(question.0).collect()
}

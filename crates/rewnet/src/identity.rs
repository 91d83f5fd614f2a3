//! What makes two runs the same run. Checkpoints hold these names and values, so none may change.

use crate::Model;

/// A command and the options that its answer depends on, each with its value.
pub(crate) struct Question(Vec<(String, String)>);

impl Question {
    pub fn new(command: &str) -> Self {
        Self(vec![("the command".into(), format!("`{command}`"))])
    }

    pub fn option(&mut self, name: &str, value: Option<impl std::fmt::Display>) -> &mut Self {
        self.0.push((name.into(), value.map_or("none".into(), |value| format!("`{value}`"))));
        self
    }

    pub fn switch(&mut self, name: &str, is_on: bool) -> &mut Self {
        self.0.push((name.into(), if is_on { "it on" } else { "it off" }.into()));
        self
    }
}

pub(crate) fn identity(model: &Model, question: Question) -> Vec<(String, String)> {
    let (loaded, options) = (&model.0, &model.0.source.options);
    let mut all = Question(vec![(
        "the text of the model".into(),
        format!("digest {:032x}", loaded.source.digest),
    )]);
    all.option("--module", options.module.as_ref())
        .option("--net", options.net.as_ref())
        .switch("--priorities", options.priorities);
    // Values rather than flags, so that a default and the same value from `-p` agree.
    for (name, value) in model.parameters() {
        all.0.push((format!("the parameter `{name}`"), value.to_string()));
    }
    all.0.into_iter().chain(question.0).collect()
}

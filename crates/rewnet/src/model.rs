//! Loading a model.

use std::path::Path;

use rewnet_lang::{Loaded, Logic, ParamValue};
use rewnet_model::{Formula, Interpreter, Net, Sort, Value};

use crate::Error;

/// How to read a model.
#[derive(Clone, Default)]
pub struct LoadOptions(pub(crate) rewnet_lang::LoadOptions);

impl LoadOptions {
    /// The model as it is written.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides a parameter. It is an error if the model has none of this name.
    #[must_use]
    pub fn param(mut self, name: impl Into<String>, value: i64) -> Self {
        self.0.params.push((name.into(), ParamValue::Integer(value)));
        self
    }

    /// Overrides a parameter with a decimal, such as a rate. It is an error if the value is not
    /// finite, or if the model uses the parameter where a whole number belongs.
    #[must_use]
    pub fn decimal_param(mut self, name: impl Into<String>, value: f64) -> Self {
        self.0.params.push((name.into(), ParamValue::Decimal(value)));
        self
    }

    /// In a file with several nets, the one to read: its id, its name, or its number from one. By default it is
    /// the first.
    #[must_use]
    pub fn net(mut self, net: impl Into<String>) -> Self {
        self.0.net = Some(net.into());
        self
    }

    /// Whether a drawn net keeps its priorities, with immediate transitions above timed
    /// ones. By default any enabled transition may fire. It is an error if the model has no such net.
    #[must_use]
    pub fn priorities(mut self, are_read: bool) -> Self {
        self.0.priorities = are_read;
        self
    }

    /// In a Maude file, the module that is the model. By default it is the last that defines `net`
    /// and `m0`.
    #[must_use]
    pub fn module(mut self, name: impl Into<String>) -> Self {
        self.0.module = Some(name.into());
        self
    }
}

/// A rewritable Petri net with its first state.
pub struct Model(pub(crate) Loaded);

impl Model {
    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        rewnet_lang::load(path.as_ref(), &options.0).map(Self).map_err(Error::in_text)
    }

    /// Reads a model from text, as if it were a file of this name.
    pub fn from_text(name: &str, text: &str, options: &LoadOptions) -> Result<Self, Error> {
        rewnet_lang::load_text(name, text, &options.0).map(Self).map_err(Error::in_text)
    }

    /// What a user should know about how the model was read.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Those of its notes that another version of the model lacks.
    pub(crate) fn notes_beyond(&self, other: &Loaded) -> Vec<String> {
        self.notes().iter().filter(|note| !other.notes.contains(note)).cloned().collect()
    }

    /// Reads a formula over the model's names. `name` is what a message calls it.
    pub(crate) fn formula(&self, name: &str, text: &str, logic: Logic) -> Result<Formula, Error> {
        rewnet_lang::formula(&self.0, name, text, logic).map_err(Error::in_text)
    }

    /// The definitions of a sort that have no arguments, with their values.
    fn constants(&self, sort: Sort) -> impl Iterator<Item = (&str, Value)> {
        let interpreter = Interpreter::new(&self.0.model);
        let constants = (self.0.model.functions.iter().enumerate()).filter(move |(_, function)| {
            function.arguments.is_empty() && function.result.widest() == sort
        });
        constants.filter_map(move |(id, function)| {
            Some((&*function.name, interpreter.call(id, &[]).ok()?))
        })
    }

    pub(crate) fn parameters(&self) -> impl Iterator<Item = (&str, ParamValue)> {
        let numbers = self.constants(Sort::Int).chain(self.constants(Sort::Real));
        numbers.filter_map(|(name, value)| match value {
            Value::Int(value) => Some((name, ParamValue::Integer(value))),
            Value::Real(value) => Some((name, ParamValue::Decimal(value.get()))),
            _ => None,
        })
    }

    /// Gives the model's name for a net, if it has one.
    pub(crate) fn net_names<'a>(&'a self) -> impl Fn(&Net) -> Option<&'a str> {
        let named = Vec::from_iter(self.constants(Sort::Net));
        move |net| {
            let found =
                named.iter().find(|(_, value)| matches!(value, Value::Net(named) if named == net));
            found.map(|&(name, _)| name)
        }
    }
}

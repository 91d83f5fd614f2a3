//! The two settings in which terms are written.

/// What kind of text is read. The grammar is the same, but a formula is read after its model, and
/// may use the model's names to settle what a model's own text must spell out.
#[derive(Clone, Copy)]
pub enum Dialect<'a> {
    /// A `.rwn` file. A line break ends a term, and keywords are never names.
    Model,
    /// A formula or a state. Names such as `P-1.a` and `to` need no quotes if the model has them.
    Formula(&'a dyn Vocabulary),
}

impl Dialect<'_> {
    pub fn is_model(self) -> bool {
        matches!(self, Self::Model)
    }
}

/// What the lexer and the parser may ask about the names of a finished model.
pub trait Vocabulary {
    /// Whether a place, a transition or a function has this name.
    fn knows(&self, name: &str) -> bool;
    fn is_rule(&self, name: &str) -> bool;
    fn is_function(&self, name: &str) -> bool;
    /// Whether it is a place, or a family of places.
    fn is_place(&self, name: &str) -> bool;
    /// Whether it stands for a number: a place does, and so does a parameter.
    fn is_number(&self, name: &str) -> bool;
    /// Whether it takes indices or arguments.
    fn takes_arguments(&self, name: &str) -> bool;
}

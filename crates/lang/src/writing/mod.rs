//! What the writers of all formats share.

pub mod namer;
pub mod one_net;
pub mod terms;
pub mod usage;

/// A feature of the model that a format cannot hold, as a sentence.
pub type Unsupported = String;

/// A model or a net in some format.
pub struct Written {
    /// The file.
    pub text: String,
    /// A sentence for each feature that it leaves out, or holds in another form.
    pub notes: Vec<String>,
}

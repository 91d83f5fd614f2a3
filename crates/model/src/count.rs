//! Numbers of tokens.

/// A number of tokens, or the weight of an arc. Arithmetic on counts is always checked.
pub type Count = u32;

//! Internal to rewnet: text to model and back.

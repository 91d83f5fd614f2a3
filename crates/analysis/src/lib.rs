//! Internal to rewnet: explorations and traces.

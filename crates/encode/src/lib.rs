//! Internal to rewnet: packed states, and rules compiled per net.

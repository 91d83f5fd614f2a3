//! What release 7ade309 promised. A later release may add to it, and must keep all of it.
//!
//! A failure here is a break for users: mend the code, not the test.

mod commands;
mod flags;
mod items;
mod program;
mod traits;

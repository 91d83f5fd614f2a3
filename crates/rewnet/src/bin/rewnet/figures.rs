//! Numbers, as results show them to people.

use std::fmt::Display;
use std::time::Duration;

/// A number, with a comma between each three digits if it is whole.
pub fn grouped(number: impl Display) -> String {
    let text = number.to_string();
    if text.contains(['.', 'e']) {
        return text;
    }
    let (sign, digits) = text.split_at(text.starts_with('-').into());
    let digits: Vec<_> = digits.chars().collect();
    sign.to_owned() + &digits.rchunks(3).rev().map(String::from_iter).collect::<Vec<_>>().join(",")
}

/// Such as "1 step" or "2,000 steps".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

pub fn per_second(states: f64, time: Duration) -> f64 {
    states / time.as_secs_f64().max(1e-6)
}

pub fn speed(states_per_second: f64) -> String {
    match states_per_second {
        1e6.. => format!("{:.1} million states/s", states_per_second / 1e6),
        _ => format!("{states_per_second:.0} states/s"),
    }
}

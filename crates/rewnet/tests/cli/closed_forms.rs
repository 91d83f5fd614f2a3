//! The counts of the manufacturing system, `models/fms.rwn`, for any M.

pub fn fms_states(m: u64) -> u64 {
    (m + 1) * (m + 2) * (3 * m * m + 47 * m + 42) / 12
}

pub fn fms_edges(m: u64) -> u64 {
    (15 * m.pow(4) + 208 * m.pow(3) + 375 * m * m + 254 * m + 120) / 12
}

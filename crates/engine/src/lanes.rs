//! Rows with lanes: pairs of a key and a bit for each of the 64 keys from it on.

/// Rewrites the keys from `start` on as rows with one lane each.
pub fn spread_into_lanes(rows: &mut Vec<u64>, start: usize) {
    let count = rows.len() - start;
    rows.resize(start + 2 * count, 0);
    for at in (0..count).rev() {
        let key = rows[start + at];
        rows[start + 2 * at..][..2].copy_from_slice(&[key & !63, 1 << (key % 64)]);
    }
}

/// Appends the rows that the selected lanes move to. A word's lanes may spill into the next word.
pub fn shift_lanes(keys: &[u64], selected: &[u64], delta: u64, rows: &mut Vec<u64>) {
    let (start, lanes) = (rows.len(), (delta % 64) as u32);
    rows.resize(start + 4 * keys.len(), 0);
    let out = rows[start..].as_chunks_mut::<2>().0;
    let mut len = 0;
    // Every row is written and only a non-empty one kept: a branch here would be unpredictable.
    let mut keep = |row: [u64; 2]| {
        out[len] = row;
        len += usize::from(row[1] != 0);
    };
    for (&key, &bits) in keys.iter().zip(selected) {
        let key = key.wrapping_add(delta & !63);
        keep([key, bits << lanes]);
        if lanes != 0 {
            keep([key.wrapping_add(64), bits >> (64 - lanes)]);
        }
    }
    rows.truncate(start + 2 * len);
}

//! Counts, sizes and times, as the command line gives them.

use std::time::Duration;

/// The program needs more than this to start, so a smaller size probably lacks its unit.
const LEAST_BYTES: f64 = (1 << 20) as f64;

/// A whole number, whose digits may be grouped as results print them, or have a power of ten.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let (digits, power) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
    // `1,5` is no count: where it is written, it means one and a half.
    let is_grouped = digits.split([',', '_']).skip(1).all(|group| group.len() == 3);
    let count = || {
        let number: u64 = digits.replace([',', '_'], "").parse().ok().filter(|_| is_grouped)?;
        number.checked_mul(10u64.checked_pow(power.parse().ok()?)?)
    };
    count().ok_or_else(|| "write a whole number such as 5000, 1,000,000 or 2e9".to_owned())
}

pub fn parse_positive(text: &str) -> Result<u64, String> {
    match parse_count(text)? {
        0 => Err("write 1 or more, or leave the option out for no limit".to_owned()),
        count => Ok(count),
    }
}

pub fn parse_threads(text: &str) -> Result<u16, String> {
    let threads = text.parse().ok().filter(|threads| (1..=4096).contains(threads));
    threads.ok_or_else(|| {
        "write a number from 1 to 4096, or leave the option out for all cores".into()
    })
}

/// A number of bytes. As in Slurm, each unit is 1,024 of the one before.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let advice = || "write a size such as 500M, 8G or 1.5T".to_owned();
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_bytes() {
        [] | [b'B'] => Some(0),
        [prefix] | [prefix, b'B'] | [prefix, b'I'] | [prefix, b'I', b'B'] => {
            b"KMGT".iter().position(|known| known == prefix).map(|index| index + 1)
        }
        _ => None,
    };
    let (number, power) = number.trim().parse::<f64>().ok().zip(power).ok_or_else(advice)?;
    match number * 1024f64.powi(power as i32) {
        bytes @ LEAST_BYTES.. => Ok(bytes as u64),
        _ => Err(format!("that is less than 1M; {}", advice())),
    }
}

/// A time with units, a number of seconds, or hours, minutes and seconds between colons.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let number = |part: &str| part.trim().parse::<f64>().ok().filter(|&number| number >= 0.0);
    let parts: Vec<_> = text.split(':').map(number).collect();
    let duration = match parts[..] {
        [Some(seconds)] => Duration::try_from_secs_f64(seconds).ok(),
        [Some(hours), Some(minutes), Some(seconds)] => {
            Duration::try_from_secs_f64(3600.0 * hours + 60.0 * minutes + seconds).ok()
        }
        // humantime would take `M` for a month.
        _ => humantime::parse_duration(&text.to_ascii_lowercase()).ok(),
    };
    duration.ok_or_else(|| "write a time such as 90s, 10m, 1h30m or 01:30:00".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_may_be_grouped() {
        let counts = ["2000000", "2,000,000", "2_000_000", "2e6"].map(parse_count);
        assert_eq!(counts, [2_000_000; 4].map(Ok));
        assert!(
            ["", "1,5", "1.5", "-1", "1e20", "e3", "1e"]
                .map(parse_count)
                .iter()
                .all(Result::is_err)
        );
    }

    #[test]
    fn sizes_count_in_1024s() {
        let sizes = ["256M", "8g", "1.5GiB", "2 GB", "2000000"].map(parse_size);
        assert_eq!(sizes, [256 << 20, 8 << 30, 3 << 29, 2 << 30, 2_000_000].map(Ok));
        assert!(
            ["8", "", "G", "-1G", "8X", "1e9", "nan"].map(parse_size).iter().all(Result::is_err)
        );
    }

    #[test]
    fn times_have_three_forms() {
        let times = ["90s", "90", "1m30s", "0:01:30", "1.5M"].map(parse_duration);
        assert!(times.iter().all(|time| *time == Ok(Duration::from_secs(90))), "{times:?}");
        assert!(["", "-1", "1:30", "soon", "inf"].map(parse_duration).iter().all(Result::is_err));
    }
}

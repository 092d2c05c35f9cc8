//! When a delivery that failed is tried again.

use std::time::Duration;

/// The seconds from each failed request to the next. After the last of these the delivery has failed.
const DELAYS: [u64; 9] = [3, 15, 60, 5 * 60, 30 * 60, 2 * 3600, 5 * 3600, 10 * 3600, 24 * 3600];
/// The share by which a delay is lengthened at most, so that deliveries that failed together do not return together.
const JITTER: f64 = 0.1;
/// The longest that a receiver's `Retry-After` can put off a request.
const LONGEST_ASKED: Duration = Duration::from_secs(24 * 3600);

/// The delay after a failure that follows `earlier` ones, or `None` if it was the last. `chance` is from 0 to 1, and
/// `asked` is what the receiver asked for.
pub(super) fn delay(earlier: i64, chance: f64, asked: Option<Duration>) -> Option<Duration> {
    let usual = Duration::from_secs(*DELAYS.get(usize::try_from(earlier).ok()?)?).mul_f64(1.0 + JITTER * chance);
    Some(usual.max(asked.unwrap_or_default().min(LONGEST_ASKED)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_grow_from_seconds_to_a_day_and_then_end() {
        let delays: Vec<Duration> = (0..100).map_while(|earlier| delay(earlier, 0.0, None)).collect();
        assert!(delays.is_sorted() && delays.len() < 100);
        assert!(delays[0] < Duration::from_secs(10) && delays.last() == Some(&LONGEST_ASKED));
    }

    #[test]
    fn a_receiver_can_put_off_a_request_by_a_day_at_most_and_never_bring_it_forward() {
        assert_eq!(delay(0, 0.0, Some(Duration::from_secs(90))), Some(Duration::from_secs(90)));
        assert_eq!(delay(0, 0.0, Some(Duration::MAX)), Some(LONGEST_ASKED));
        assert_eq!(delay(2, 0.0, Some(Duration::ZERO)), delay(2, 0.0, None));
    }
}

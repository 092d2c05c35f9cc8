//! The check that a number is in its range.

use crate::{Code, InputError};

/// Refuses a `value` of the option `name` that is not from `least` to `most`. In the message, `unit` follows the range.
pub(super) fn check_range(name: &str, value: f64, least: f64, most: f64, unit: &str) -> Result<(), InputError> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let shown =
        |x: f64| if x == 0.0 || (1e-3..1e4).contains(&x) { format!("{}", x as f32) } else { format!("{:e}", x as f32) };
    let cause = format!("must be from {} to {}{unit}, but is {value:?}", shown(least), shown(most));
    Err(InputError::new(Code::InvalidOption, cause).at(name))
}

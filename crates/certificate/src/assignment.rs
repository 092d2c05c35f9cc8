//! An assignment in JSON, where an item with no part has −1.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};
use signwalk_model::NO_PART;

pub fn serialize<S: Serializer>(assignment: &Option<Vec<usize>>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(assignment.iter().flatten().map(|&part| if part == NO_PART { -1 } else { part as i64 }))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Vec<usize>>, D::Error> {
    let part = |number: i64| match number {
        -1 => Ok(NO_PART),
        _ => usize::try_from(number).map_err(|_| D::Error::custom(format!("{number} is no part"))),
    };
    Option::<Vec<i64>>::deserialize(deserializer)?.map(|numbers| numbers.into_iter().map(part).collect()).transpose()
}

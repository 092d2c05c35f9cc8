//! The walk's epochs as a file, for `--epochs`.

use serde::{Deserialize, Serialize};
use signwalk_solver::Epoch;

use crate::service::Result;

/// The columns of the CSV. A dot leads to a field of a nested object.
const COLUMNS: [&str; 17] = [
    "index",
    "halving_round",
    "reserve_scale",
    "potential_start",
    "potential_end",
    "potential_gap",
    "unfinished_labels",
    "unfinished_mass",
    "best_value",
    "end_reason",
    "moves.sweeps",
    "moves.curvature_steps",
    "moves.preparations",
    "moves.roundings",
    "audit.fixed_point",
    "audit.fixed_point_gap",
    "audit.clarabel",
];

/// The document that `GET /v1/jobs/{id}/epochs` returns.
#[derive(Deserialize, Serialize)]
pub(super) struct Epochs {
    pub epochs: Vec<Epoch>,
}

pub(super) fn as_json(epochs: &[Epoch]) -> Result<Vec<u8>> {
    Ok((serde_json::to_string(&Epochs { epochs: epochs.to_vec() })? + "\n").into_bytes())
}

/// A row for each epoch. A field that an epoch lacks is an empty cell.
pub(super) fn as_csv(epochs: &[Epoch]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS)?;
    for epoch in epochs {
        let fields = serde_json::to_value(epoch)?;
        writer.write_record(COLUMNS.map(
            |column| match column.split('.').fold(&fields, |object, key| &object[key]) {
                serde_json::Value::Null => String::new(),
                serde_json::Value::String(word) => word.clone(),
                number => number.to_string(),
            },
        ))?;
    }
    Ok(writer.into_inner()?)
}

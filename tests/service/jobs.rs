//! Jobs to send.

use serde_json::{Value, json};

/// Two labels, whose least discrepancy is 0.8.
pub const TINY: &str = r#"{"name": "tiny", "problem": {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}}"#;

pub const LONG_LABELS: usize = 1500;

pub fn example_path(name: &str) -> String {
    format!("{}/examples/{name}.json", env!("CARGO_MANIFEST_DIR"))
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(example_path(name)).unwrap()
}

/// Scattered vectors, the same on every call.
pub fn vectors(labels: usize, dimension: usize, options: Value) -> String {
    let entry = |label: usize, axis: usize| (((label * dimension + axis) as f64).powi(2).sin() * 1e3).round() / 1e3;
    let vectors: Vec<Vec<f64>> = (0..labels).map(|i| (0..dimension).map(|j| entry(i, j)).collect()).collect();
    json!({"problem": {"kind": "matrices", "vectors": vectors}, "options": options}).to_string()
}

/// Closes its first epoch soon, and runs long enough to be interrupted.
pub fn long() -> String {
    vectors(LONG_LABELS, 60, json!({"effort": "thorough"}))
}

/// A result without its timings, which is all that differs between two runs of a job.
pub fn untimed(mut result: Value) -> Value {
    for stage in result["stages"].as_array_mut().unwrap() {
        stage["seconds"].take();
    }
    result
}

/// A job with more fields beside its problem.
pub fn with(job: &str, fields: Value) -> String {
    let mut job: Value = serde_json::from_str(job).unwrap();
    job.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    job.to_string()
}

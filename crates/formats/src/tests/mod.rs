mod arff;
mod binary;
mod checking;
mod damage;
mod edge_lists;
mod framing;
mod graph_answers;
mod graph_files;
mod graphs;
mod market;
mod packages;
mod returning;
mod stray_cells;
mod table;
mod text;
mod typing;
mod workbooks;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_xlsxwriter::{Worksheet, XlsxError};
use serde_json::Value;
use signwalk_certificate::Solution;
use signwalk_model::{Effort, InputError, Options, Problem};

use super::{File, Layout, Packed, Reading, packed_job};
use crate::Form;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, failure_persistence: None, rng_seed: RngSeed::Fixed(6), ..ProptestConfig::default() }
}

fn laid_out(layout: Layout) -> Reading {
    Reading { layout: Some(layout), ..Reading::default() }
}

/// The `problem` object that files make, once it has passed validation.
fn read_all(reading: &Reading, files: &[(&str, &[u8])]) -> Result<Value, InputError> {
    let files = files.iter().map(|(name, bytes)| File { name: (*name).to_owned(), bytes: bytes.to_vec() }).collect();
    let (packed, mut json) = (packed_job(files, reading, None, &Value::Null, 1 << 20)?, Vec::new());
    let problem = Form::Packed.read(&packed)?.problem;
    Packed::open(&packed)?.write_json(&mut json).unwrap();
    assert_eq!(format!("{problem:?}"), format!("{:?}", signwalk_solver::Job::from_json(&json)?.problem));
    Ok(serde_json::from_slice::<Value>(&json).unwrap()["problem"].take())
}

fn read(layout: Layout, bytes: impl AsRef<[u8]>) -> Value {
    read_all(&laid_out(layout), &[("file", bytes.as_ref())]).unwrap()
}

/// A problem's remarks, as one text.
fn remarks(problem: &Value) -> String {
    problem["remarks"].as_array().into_iter().flatten().filter_map(Value::as_str).collect::<Vec<_>>().join("\n")
}

fn solved(reading: &Reading, bytes: impl AsRef<[u8]>) -> (Problem, Solution) {
    let problem = read_all(reading, &[("t", bytes.as_ref())]).unwrap();
    let problem = Problem::from_json(problem.to_string().as_bytes()).unwrap();
    let mut options = Options::default();
    options.effort = Effort::Fast;
    let solution = signwalk_solver::solve(&problem, &options, &()).unwrap();
    assert_eq!(signwalk_certificate::verify(&problem, &solution), Ok(()));
    (problem, solution)
}

/// An .xlsx whose sheet `fill` has written.
fn workbook(fill: impl FnOnce(&mut Worksheet) -> Result<(), XlsxError>) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    fill(book.add_worksheet()).unwrap();
    book.save_to_buffer().unwrap()
}

fn refusal(layout: Layout, bytes: impl AsRef<[u8]>) -> String {
    read_all(&laid_out(layout), &[("file", bytes.as_ref())]).unwrap_err().to_string()
}

fn matrix(entry: impl Strategy<Value = f64> + Clone) -> impl Strategy<Value = Vec<Vec<f64>>> {
    (2..6usize, 2..6usize).prop_flat_map(move |(rows, columns)| {
        prop::collection::vec(prop::collection::vec(entry.clone(), columns), rows)
    })
}

//! SHA-256 digests of the numbers in a problem and in an answer, whatever text they were written in.

use sha2::{Digest, Sha256};
use signwalk_model::{Column, Connected, Data, EdgeSplit, NO_PART, Problem, Question, Size, Terms, Values};

use crate::ball::Matrix;
use crate::{Answer, Reweighting};

/// The bytes that are gathered before they are hashed. It has no effect on a digest.
const BUFFER_BYTES: usize = 1 << 14;

/// The numbers that say what follows a problem's data. They are negative, as no count is.
const ERROR: f64 = -1.0;
const MUST_KEEP: f64 = -2.0;
const EDGE_SPLIT: f64 = -3.0;

/// Takes every number as a little-endian double, after a word that says what they are.
struct Hasher {
    sha: Sha256,
    buffer: Vec<u8>,
}

impl Hasher {
    fn new(word: &str) -> Self {
        Self { sha: Sha256::new_with_prefix(word), buffer: Vec::new() }
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = f64>) {
        for number in numbers {
            // Adding zero turns −0 into 0.
            self.buffer.extend((number + 0.0).to_le_bytes());
            if self.buffer.len() >= BUFFER_BYTES {
                self.sha.update(&self.buffer);
                self.buffer.clear();
            }
        }
    }

    fn counts(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.numbers(counts.into_iter().map(|count| count as f64));
    }

    fn column(&mut self, column: &Column) {
        match &column.values {
            Values::Numbers(numbers) => {
                self.numbers([0.0, column.weight]);
                self.numbers(numbers.iter().map(|&number| if number.is_nan() { f64::INFINITY } else { number }));
            }
            Values::Categories(marks) | Values::Tags(marks) => {
                self.numbers([1.0, column.weight]);
                for row in 0..column.rows() {
                    self.counts([marks.of(row).len()].into_iter().chain(marks.of(row)));
                }
            }
        }
    }

    fn finish(self) -> String {
        let digest = self.sha.chain_update(self.buffer).finalize();
        digest.iter().fold("sha256:".to_owned(), |text, byte| format!("{text}{byte:02x}"))
    }
}

/// Returns the digest of a problem's data and question, as `docs/certificates.md` defines it.
pub fn of_problem(problem: &Problem) -> String {
    digest_with(problem, Matrix::transpose)
}

/// The digest that the first release gave, which rounded a matrix given whole to its symmetric part.
pub(super) fn of_symmetrised(problem: &Problem) -> Option<String> {
    let is_dense = matches!(&problem.data, Data::Matrices(matrices) if matches!(matrices.terms, Terms::Dense(_)));
    is_dense.then(|| digest_with(problem, |term| (term + term.transpose()) * 0.5))
}

/// Digests a problem. `by_rows` turns a matrix that was given whole into one whose columns are the rows to digest.
fn digest_with(problem: &Problem, by_rows: fn(&Matrix) -> Matrix) -> String {
    let mut hasher;
    match &problem.data {
        Data::Matrices(matrices) => {
            hasher = Hasher::new(if matches!(matrices.terms, Terms::Dense(_)) { "matrices" } else { "factors" });
            hasher.counts([matrices.items(), matrices.order(), matrices.complex.into(), matrices.whiten.into()]);
            match &matrices.terms {
                Terms::Factors { columns, starts } => {
                    hasher.counts(starts.windows(2).map(|span| span[1] - span[0]));
                    hasher.numbers(columns.iter().copied());
                }
                Terms::Dense(terms) => {
                    for term in terms {
                        hasher.numbers(by_rows(term).iter().copied());
                    }
                }
            }
        }
        Data::Incidence(incidence) => {
            let rows = &incidence.rows;
            hasher = Hasher::new("incidence");
            hasher.counts([rows.lines(), rows.width]);
            for row in 0..rows.lines() {
                hasher.counts([rows.line(row).0.len()]);
                hasher.numbers(rows.entries(row).flat_map(|(item, value)| [item as f64, value]));
            }
        }
        Data::Table(table) => {
            hasher = Hasher::new("table");
            hasher.counts([table.rows, table.columns.len()]);
            for column in &table.columns {
                hasher.column(column);
            }
        }
        Data::Graph(graph) => {
            hasher = Hasher::new("graph");
            hasher.counts([graph.vertices, graph.edges.len(), graph.weightings.len()]);
            hasher.numbers(graph.edges.iter().flatten().map(|&vertex| f64::from(vertex)));
            hasher.numbers(graph.weightings.iter().flatten().copied());
        }
    }
    match &problem.question {
        Question::Signs | Question::Tree => {}
        Question::Split(split) => {
            hasher.counts([split.parts(), split.exact_sizes.into()]);
            hasher.numbers(split.shares.iter().copied());
            hasher.counts(split.units.iter().copied());
            hasher.counts(split.fixed.iter().map(|fixed| fixed.unwrap_or(split.parts())));
            hasher.counts(split.strata.iter().flat_map(|strata| strata.of_row.iter().copied()));
            hasher.numbers(split.size_by.iter().flat_map(|size_by| size_by.amounts.iter().copied()));
        }
        Question::EdgeSplit(EdgeSplit { split, connected }) => {
            let connected = match connected {
                None => -1.0,
                Some(Connected::Part(part)) => *part as f64,
                Some(Connected::Complements) => split.parts() as f64,
            };
            hasher.numbers([EDGE_SPLIT, connected].into_iter().chain(split.shares.iter().copied()));
        }
        Question::Sparsifier(Size::Keep(keep)) => hasher.counts([*keep]),
        Question::Sparsifier(Size::Error(error)) => hasher.numbers([ERROR, *error]),
    }
    if let Data::Graph(graph) = &problem.data
        && !graph.must_keep.is_empty()
    {
        hasher.numbers([MUST_KEEP]);
        hasher.counts(graph.must_keep.iter().copied());
    }
    hasher.finish()
}

pub(super) fn of_answer(answer: &Answer) -> String {
    let mut hasher;
    match answer {
        Answer::Signs(signs) => {
            hasher = Hasher::new("signs");
            hasher.numbers(signs.iter().map(|&sign| f64::from(sign)));
        }
        Answer::Split(parts) => {
            hasher = Hasher::new("assignment");
            hasher.numbers(parts.iter().map(|&part| if part == NO_PART { -1.0 } else { part as f64 }));
        }
        Answer::Sparsifier(Reweighting { kept, multipliers }) => {
            hasher = Hasher::new("sparsifier");
            hasher.counts(kept.iter().copied());
            hasher.numbers(multipliers.iter().copied());
        }
        Answer::Tree(edges) => {
            hasher = Hasher::new("tree");
            hasher.counts(edges.iter().copied());
        }
    }
    hasher.finish()
}

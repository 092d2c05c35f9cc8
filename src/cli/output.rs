//! Where an answer goes, and in what form.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use signwalk_certificate::Solution;
use signwalk_formats::{
    GraphFormat, answer_csv, answer_graph, answer_text, answer_tsv, answer_xlsx, check_fits_xlsx, report,
};
use signwalk_model::{Data, InputError};
use signwalk_solver::{Epoch, Job};

use super::epochs;
use super::saving::{check_writable, rescue, save};
use crate::service::Result;

#[derive(Args)]
pub(super) struct Output {
    /// json is the whole result with its certificate; csv, tsv and xlsx are the answer with your names; edges, mtx,
    /// graphml and gml are a graph's answer as a graph [default: as the output's name ends; else csv for a split of your own file, and json]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the answer to this file, not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For a table: also write a page with a verdict, a plot, the rows by part and the balance
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Also write the walk's epochs, as JSON, or as CSV if the name ends in .csv
    #[arg(long, value_name = "FILE")]
    epochs: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    Json,
    Csv,
    Tsv,
    Xlsx,
    #[value(aliases = ["edgelist", "ncol"])]
    Edges,
    Mtx,
    Graphml,
    Gml,
}

impl Format {
    /// Its name, which is also the ending of its files.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Xlsx => "xlsx",
            Self::Edges => "edges",
            Self::Mtx => "mtx",
            Self::Graphml => "graphml",
            Self::Gml => "gml",
        }
    }

    fn of_graphs(self) -> Option<GraphFormat> {
        GraphFormat::of_ending(self.ending())
    }
}

/// Endings that ask for a format which we do not write. Others, such as `.txt` or `.out`, ask for none.
const UNWRITTEN: &str = "7z adjlist arff arrow avro bz2 db dimacs doc docx dot dta feather fods gexf gif gr graph gv gz h5 hdf5 \
                         hgr htm html jpeg jpg jsonl mat md metis ndjson net npy npz numbers ods orc parquet pdf pickle pkl \
                         png pq rda rdata rds sas7bdat sav sql sqlite svg tar tex toml xls xlsb xlsm xml xpt xz yaml yml zip \
                         zst";

impl Output {
    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Whether any of these flags is given.
    pub fn is_given(&self) -> bool {
        self.format.is_some() || self.output.is_some() || self.wants_report() || self.wants_epochs()
    }

    pub fn wants_report(&self) -> bool {
        self.report.is_some()
    }

    pub fn wants_epochs(&self) -> bool {
        self.epochs.is_some()
    }

    pub fn goes_to_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    /// Settles the format and tries the files. This comes before the search, so that a slip loses no answer.
    pub fn prepare(&self, inputs: &[PathBuf], job: &Job, usual: Format) -> Result<Format> {
        let format = self.settle(inputs, matches!(job.problem.data, Data::Table(_)), usual)?;
        if format == Format::Xlsx {
            check_fits_xlsx(&job.problem)?;
        }
        format.of_graphs().map(|format| format.check(&job.problem)).transpose()?;
        Ok(format)
    }

    /// As much of [`Self::prepare`] as can be done without the problem.
    pub fn settle(&self, inputs: &[PathBuf], is_table: bool, usual: Format) -> Result<Format> {
        let ending = self.path().and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match (self.format, ending.as_str()) {
            (Some(format), _) => format,
            (None, "tab") => Format::Tsv,
            (None, ending) if UNWRITTEN.split(' ').any(|unwritten| unwritten == ending) => {
                let or_report = if ending.starts_with("htm") { "; --report writes a table's page" } else { "" };
                let written = ".csv, .tsv, .xlsx or .json, or for a graph in .edges, .mtx, .graphml or .gml";
                return Err(format!("cannot write .{ending}: end the name in {written}{or_report}").into());
            }
            (None, ending) => Format::from_str(ending, false).unwrap_or(usual),
        };
        if format == Format::Xlsx && self.goes_to_terminal() {
            return Err("a workbook needs a file: add -o FILE.xlsx".into());
        }
        if self.wants_report() && !is_table {
            return Err("--report is for the split of a table".into());
        }
        if self.epochs.as_deref() == Some(Path::new("-")) {
            return Err("--epochs needs a file, since stdout is for the answer".into());
        }
        let epochs_ending = self.epochs.as_deref().and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
        if ["tsv", "tab", "xlsx", "edges", "edgelist", "ncol", "mtx", "graphml", "gml"]
            .into_iter()
            .chain(UNWRITTEN.split(' '))
            .any(|ending| epochs_ending == ending)
        {
            return Err("--epochs writes JSON or CSV: end its name in .json or .csv".into());
        }
        let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        for path in self.path().into_iter().chain(self.report.as_deref()).chain(self.epochs.as_deref()) {
            if let Some(file) = check_writable(path)? {
                if taken.contains(&file) {
                    return Err(format!(
                        "writing {} would replace the input, or another output: give it another name",
                        path.display()
                    )
                    .into());
                }
                taken.push(file);
            }
        }
        Ok(format)
    }

    /// Makes the answer and the report from a result, and saves them.
    pub fn write(
        &self,
        Job { name, problem, .. }: &Job,
        solution: &Solution,
        epochs: &[Epoch],
        format: Format,
    ) -> Result {
        let answer = &solution.answer().ok_or("the result holds no answer")?;
        let as_csv_instead = |error: InputError| rescue(&error.to_string(), &answer_csv(problem, answer).0, "csv");
        let bytes = match (format, format.of_graphs()) {
            (_, Some(format)) => answer_graph(problem, answer, format).map_err(as_csv_instead)?.into_bytes(),
            (Format::Csv, _) if self.goes_to_terminal() => answer_text(problem, answer).into_bytes(),
            (Format::Csv, _) => answer_csv(problem, answer).0,
            (Format::Tsv, _) => answer_tsv(problem, answer).0,
            (Format::Xlsx, _) => answer_xlsx(problem, solution).map_err(as_csv_instead)?,
            _ => (serde_json::to_string(solution)? + "\n").into_bytes(),
        };
        // A report is passed on, and the folders above its file are nobody's business.
        let name = name.as_deref().and_then(|name| Path::new(name).file_name()?.to_str());
        let page = self.wants_report().then(|| report(name, problem, solution)).flatten().unwrap_or_default();
        self.save_all(bytes, format, page.into_bytes(), epochs)
    }

    /// Writes all that was asked for and can be written, even if some of it fails.
    pub fn save_all(&self, answer: Vec<u8>, format: Format, report: Vec<u8>, epochs: &[Epoch]) -> Result {
        let mut files = vec![(self.path(), answer, format.ending())];
        if let Some(path) = &self.report {
            files.push((Some(path), report, "html"));
        }
        if let Some(path) = &self.epochs {
            files.push(if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv")) {
                (Some(path), epochs::as_csv(epochs)?, "csv")
            } else {
                (Some(path), epochs::as_json(epochs)?, "json")
            });
        }
        let mut failures = Vec::new();
        for (path, bytes, ending) in files {
            if let Err(cause) = save(path, &bytes) {
                failures.push(rescue(&cause, &bytes, ending));
            }
        }
        if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
    }
}

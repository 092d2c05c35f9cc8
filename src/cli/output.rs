//! Where an answer goes, and in what form.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use signwalk_certificate::Solution;
use signwalk_formats::{answer_csv, answer_text, answer_tsv, answer_xlsx, check_fits_xlsx, report};
use signwalk_model::Data;
use signwalk_solver::{Epoch, Job};

use super::epochs;
use super::saving::{check_writable, rescue, save};
use crate::service::Result;

#[derive(Args)]
pub(super) struct Output {
    /// json is the whole result with its certificate; csv, tsv and xlsx are the answer with your names [default: as the
    /// output's name ends; else csv for a split of your own file, and json]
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
}

/// Endings that ask for a format which we do not write. Others, such as `.txt` or `.out`, ask for none.
const UNWRITTEN: &str = "7z adjlist arff arrow avro bz2 db dimacs doc docx dot dta edgelist edges feather fods gexf gif gml gr \
                         graph graphml gv gz h5 hdf5 hgr htm html jpeg jpg jsonl mat md metis mtx ncol ndjson net npy npz \
                         numbers ods orc parquet pdf pickle pkl png pq rda rdata rds sas7bdat sav sql sqlite svg tar tex \
                         toml xls xlsb xlsm xml xpt xz yaml yml zip zst";

impl Output {
    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Settles the format and tries the files. This comes before the search, so that a slip loses no answer.
    pub fn prepare(&self, inputs: &[PathBuf], job: &Job, usual: Format) -> Result<Format> {
        let ending = self.path().and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match (self.format, ending.as_str()) {
            (Some(format), _) => format,
            (None, "tab") => Format::Tsv,
            (None, ending) if UNWRITTEN.split(' ').any(|unwritten| unwritten == ending) => {
                let or_report = if ending.starts_with("htm") { "; --report writes a table's page" } else { "" };
                return Err(
                    format!("cannot write .{ending}: end the name in .csv, .tsv, .xlsx or .json{or_report}").into()
                );
            }
            (None, ending) => Format::from_str(ending, false).unwrap_or(usual),
        };
        if format == Format::Xlsx && self.path().is_none() && io::stdout().is_terminal() {
            return Err("a workbook needs a file: add -o FILE.xlsx".into());
        }
        if format == Format::Xlsx {
            check_fits_xlsx(&job.problem)?;
        }
        if self.report.is_some() && !matches!(job.problem.data, Data::Table(_)) {
            return Err("--report is for the split of a table".into());
        }
        if self.epochs.as_deref() == Some(Path::new("-")) {
            return Err("--epochs needs a file, since stdout is for the answer".into());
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

    /// Writes all that can be written, even if some of it fails.
    pub fn write(
        &self,
        Job { name, problem, .. }: &Job,
        solution: &Solution,
        epochs: &[Epoch],
        format: Format,
    ) -> Result {
        let json = || serde_json::to_string(solution).map(|json| (json + "\n").into_bytes());
        let (bytes, ending) = match format {
            Format::Json => (json()?, "json"),
            Format::Csv if self.path().is_none() && io::stdout().is_terminal() => {
                (answer_text(problem, solution).into_bytes(), "csv")
            }
            Format::Csv => (answer_csv(problem, solution).0, "csv"),
            Format::Tsv => (answer_tsv(problem, solution).0, "tsv"),
            Format::Xlsx => match answer_xlsx(problem, solution) {
                Ok(bytes) => (bytes, "xlsx"),
                Err(error) => return Err(rescue(&error.to_string(), &answer_csv(problem, solution).0, "csv").into()),
            },
        };
        let mut files = vec![(self.path(), bytes, ending)];
        if let Some(path) = &self.report {
            // A report is passed on, and the folders above its file are nobody's business.
            let name = name.as_deref().and_then(|name| Path::new(name).file_name()?.to_str());
            files.push((Some(path), report(name, problem, solution).unwrap_or_default().into_bytes(), "html"));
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

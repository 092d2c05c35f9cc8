//! Where an answer goes, and in what form.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::certificate::Solution;
use crate::formats::{Job, answer_csv, answer_text, answer_xlsx, report};
use crate::model::Data;
use crate::service::Result;

#[derive(Args)]
pub(super) struct Output {
    /// json is the whole result with its certificate; csv and xlsx are the answer with your names [default: as the
    /// output's name ends; else csv for a split of your own file, and json]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the answer to this file, not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For a table: also write a page with a verdict, a plot, the rows by part and the balance
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    Json,
    Csv,
    Xlsx,
}

fn cannot_write(path: &Path, error: io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}

impl Output {
    fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Settles the format and tries the files. This comes before the search, so that a slip loses no answer.
    pub fn prepare(&self, inputs: &[PathBuf], job: &Job, usual: Format) -> Result<Format> {
        let ending = self.path().and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match (self.format, ending.as_str()) {
            (Some(format), _) => format,
            (None, "xls" | "ods") => {
                return Err(format!("cannot write .{ending}: end the name in .xlsx or .csv").into());
            }
            (None, ending) => Format::from_str(ending, false).unwrap_or(usual),
        };
        if format == Format::Xlsx && self.path().is_none() && io::stdout().is_terminal() {
            return Err("a workbook needs a file: add -o FILE.xlsx".into());
        }
        if self.report.is_some() && !matches!(job.problem.data, Data::Table(_)) {
            return Err("--report is for the split of a table".into());
        }
        // With nothing cut, so that a failure loses no file.
        let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        for path in self.path().into_iter().chain(self.report.as_deref()) {
            std::fs::File::options().append(true).create(true).open(path).map_err(|error| cannot_write(path, error))?;
            if let Some(file) = path.canonicalize().ok().filter(|file| file.is_file()) {
                if taken.contains(&file) {
                    return Err(format!(
                        "writing {} would replace the input, or the other output: give it another name",
                        path.display()
                    )
                    .into());
                }
                taken.push(file);
            }
        }
        Ok(format)
    }

    pub fn write(&self, Job { name, problem, .. }: &Job, solution: &Solution, format: Format) -> Result {
        let bytes = match format {
            Format::Json => (serde_json::to_string(solution)? + "\n").into_bytes(),
            Format::Csv if self.path().is_none() && io::stdout().is_terminal() => {
                answer_text(problem, solution).into_bytes()
            }
            Format::Csv => answer_csv(problem, solution).0,
            Format::Xlsx => answer_xlsx(problem, solution)?,
        };
        match self.path() {
            Some(path) => std::fs::write(path, bytes).map_err(|error| cannot_write(path, error))?,
            None => match io::stdout().write_all(&bytes) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    Err(format!("cannot print the result: {error}"))?
                }
                _ => {}
            },
        }
        if let Some(path) = &self.report {
            // A report is passed on, and the folders above its file are nobody's business.
            let name = name.as_deref().and_then(|name| Path::new(name).file_name()?.to_str());
            let page = report(name, problem, solution).unwrap_or_default();
            std::fs::write(path, page).map_err(|error| cannot_write(path, error))?;
        }
        Ok(())
    }
}

//! Compares an upload of vectors, matrices or a graph with a stored job, by its numbers and its question.

use std::collections::HashMap;

use signwalk_certificate::problem_digest;
use signwalk_formats::{Form, Rules};
use signwalk_model::{Data, Problem, Question, Split};
use signwalk_solver::Job;

use crate::service::api::multipart::Files;

/// Whether some reading of the files gives the stored job. The guesses that later readers make are turned off one by
/// one, and remarks do not count.
pub(super) fn is_repeat(upload: &Files, mut stored: Job, limit: usize) -> bool {
    let split = take_split(&mut stored.problem);
    let digest = problem_digest(&stored.problem);
    let had_header = stored.problem.weighting_names.is_some()
        || stored.problem.warnings().iter().any(|remark| remark.contains("taken for a header"));
    let mut readings = vec![upload.clone()];
    if upload.field("header").is_none() {
        readings.extend(upload.with_fields(|_| true, &[("header", if had_header { "yes" } else { "no" })]));
    }
    let gives_the_job = |mut upload: Files, rules: Rules| {
        upload.reading.rules = rules;
        let Ok(mut job) = upload.packed(limit).and_then(|packed| Form::Packed.read(&packed)) else { return false };
        let has_same_split = match (&split, take_split(&mut job.problem)) {
            (Some(stored), Some(asked)) => is_same_split(stored, &asked),
            (stored, asked) => stored.is_none() && asked.is_none(),
        };
        has_same_split
            && job.name == stored.name
            && job.options == stored.options
            && have_same_names(&stored.problem, &job.problem)
            && problem_digest(&job.problem) == digest
    };
    readings.iter().any(|upload| {
        [Rules::FirstRelease, Rules::SecondRelease].into_iter().any(|rules| gives_the_job(upload.clone(), rules))
    })
}

/// Leaves the problem asking for signs, so that its digest covers the data alone.
fn take_split(problem: &mut Problem) -> Option<Split> {
    let split = problem.question.split()?.clone();
    problem.question = Question::Signs;
    Some(split)
}

fn have_same_names(stored: &Problem, read: &Problem) -> bool {
    let labels = stored.names.as_ref().zip(read.names.as_ref());
    let have_same_vertices = match (&stored.data, &read.data) {
        (Data::Graph(stored), Data::Graph(read)) => stored.ids == read.ids,
        _ => true,
    };
    have_same_vertices && labels.is_none_or(|(stored, read)| stored == read)
}

fn is_same_split(stored: &Split, asked: &Split) -> bool {
    let fixed = |split: &Split| split.units.iter().map(|&unit| split.fixed[unit]).collect::<Vec<_>>();
    let have_same_groups = match stored.grouped_by {
        Some(_) => keeps_groups(&stored.units, &asked.units),
        None => stored.units == asked.units,
    };
    have_same_groups
        && stored.shares == asked.shares
        && stored.part_names == asked.part_names
        && stored.exact_sizes == asked.exact_sizes
        && stored.size_tolerance == asked.size_tolerance
        && stored.weigh_rows == asked.weigh_rows
        && stored.grouped_by == asked.grouped_by
        && fixed(stored) == fixed(asked)
}

/// Whether each stored group of several rows is one group still, and no two have merged. A row that was alone may have
/// joined one, since readers differ on which cells name no group.
fn keeps_groups(stored: &[usize], read: &[usize]) -> bool {
    let mut sizes: HashMap<usize, usize> = HashMap::new();
    for &unit in stored {
        *sizes.entry(unit).or_default() += 1;
    }
    let (mut forth, mut back) = (HashMap::new(), HashMap::new());
    let mut grouped = stored.iter().zip(read).filter(|(old, _)| sizes[old] > 1);
    grouped.all(|(old, new)| *forth.entry(old).or_insert(new) == new && *back.entry(new).or_insert(old) == old)
}

//! Filters, against going through every job.

use signwalk_model::Kind;
use signwalk_solver::Random;

use super::*;
use crate::service::store::{JobRecord, QuestionKind, rfc3339};

const NAMES: [&str; 5] = ["Run 1", "run_2", "100% \"sure\"", "Größe", "null"];
const STATUSES: [Status; 3] = [Status::Queued, Status::Cancelled, Status::Failed];
const GRAPH: &[u8] = br#"{"problem": {"kind": "graph", "edges": [[0, 1], [1, 2]]}}"#;
const JOBS: i64 = 260;

/// Jobs of two owners, with common and rare values, two to each second.
async fn fill(store: &Store, random: &mut Random) {
    for _ in 0..JOBS {
        let input = [INPUT, GRAPH][random.below(2)];
        let mut read = Job::from_json(input).unwrap();
        read.name = NAMES.get(random.below(6)).map(|&name| name.to_owned());
        let mut job = NewJob::describe(&read, input);
        job.owner = if random.below(10) == 0 { "other" } else { "own" }.into();
        job.metadata =
            [("team".into(), random.below(2).to_string()), ("run".into(), random.below(9).to_string())].into();
        queue(store, job).await;
    }
    for statement in [
        "UPDATE jobs SET created_at = seq / 2 * 1000",
        "UPDATE jobs SET status = 'cancelled' WHERE seq % 3 = 0",
        "UPDATE jobs SET status = 'failed' WHERE seq % 11 = 0",
    ] {
        store.query(statement).execute(&store.writer).await.unwrap();
    }
}

fn random_filter(random: &mut Random) -> Filter {
    let mut sometimes = |choices: usize| Some(random.below(4 * choices)).filter(|&choice| choice < choices);
    let pairs = [("team", sometimes(2)), ("run", sometimes(9))];
    Filter {
        statuses: STATUSES.into_iter().filter(|_| sometimes(1).is_some()).collect(),
        metadata: pairs.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?.to_string()))).collect(),
        name: sometimes(5).map(|at| NAMES[at].to_owned()),
        search: sometimes(6).map(|at| ["RUN", "_", "%", "\"s", "öß", "nul"][at].to_owned()),
        kind: sometimes(2).map(|at| [Kind::Matrices, Kind::Graph][at]),
        question: sometimes(2).map(|at| [QuestionKind::Signs, QuestionKind::Tree][at]),
        is_table: sometimes(1).map(|_| false),
        created_from: sometimes(140).map(|second| 1000 * second as i64),
        created_before: sometimes(140).map(|second| 1000 * second as i64),
    }
}

fn matches(filter: &Filter, job: &JobRecord) -> bool {
    let created = job.created_at.clone().unwrap();
    let holds =
        |text: &String| job.name.as_ref().is_some_and(|name| name.to_lowercase().contains(&text.to_lowercase()));
    (filter.statuses.is_empty() || filter.statuses.contains(&job.status))
        && filter.metadata.iter().all(|(key, value)| job.metadata[key] == *value)
        && (filter.name.is_none() || filter.name == job.name)
        && filter.search.as_ref().is_none_or(holds)
        && filter.kind.is_none_or(|kind| kind == job.kind)
        && (filter.question.is_none() || filter.question == job.question)
        && filter.created_from.is_none_or(|time| created >= rfc3339(time))
        && filter.created_before.is_none_or(|time| created < rfc3339(time))
}

async fn all_of(store: &Store, owner: &str) -> Vec<JobRecord> {
    store.list(owner, &Filter::default(), i64::MAX, 9999).await.unwrap()
}

#[tokio::test]
async fn the_pages_of_any_filter_hold_just_the_jobs_that_match() {
    on_each_database(async |store| {
        let mut random = Random::new(1);
        fill(store, &mut random).await;
        let (jobs, mut found) = (all_of(store, "own").await, 0);
        for _ in 0..200 {
            let (filter, mut listed) = (random_filter(&mut random), Vec::<i64>::new());
            loop {
                let page = store.list("own", &filter, listed.last().copied().unwrap_or(i64::MAX), 40).await.unwrap();
                listed.extend(page.iter().map(|job| job.seq));
                if page.len() < 40 {
                    break;
                }
            }
            let expected: Vec<i64> = jobs.iter().filter(|job| matches(&filter, job)).map(|job| job.seq).collect();
            assert_eq!(listed, expected, "{filter:?}");
            found += listed.len();
        }
        assert!(found > 2000, "{found}");
    })
    .await;
}

#[tokio::test]
async fn cancelling_and_deleting_by_a_filter_take_every_match_and_no_other_job() {
    on_each_database(async |store| {
        fill(store, &mut Random::new(2)).await;
        let (jobs, others) = (all_of(store, "own").await, all_of(store, "other").await);
        let statuses = |jobs: &[JobRecord]| jobs.iter().map(|job| job.status).collect::<Vec<_>>();

        let filter = Filter { created_from: Some(9000), ..Filter::default() };
        let is_taken = |job: &JobRecord| job.status == Status::Queued && matches(&filter, job);
        let taken = jobs.iter().filter(|job| is_taken(job)).count() as u64;
        assert!(taken > 100);
        assert_eq!(store.cancel_matching("own", &filter).await.unwrap(), taken);
        let expected: Vec<Status> =
            jobs.iter().map(|job| if is_taken(job) { Status::Cancelled } else { job.status }).collect();
        assert_eq!(statuses(&all_of(store, "own").await), expected);

        let deleted = store.delete_matching("own", &with_status(Status::Cancelled)).await.unwrap() as i64;
        let left: Vec<Status> = expected.into_iter().filter(|&status| status != Status::Cancelled).collect();
        assert_eq!(statuses(&all_of(store, "own").await), left);
        assert_eq!(statuses(&all_of(store, "other").await), statuses(&others));
        assert_eq!(
            (rows(store, "inputs").await, rows(store, "job_metadata").await),
            (JOBS - deleted, 2 * (JOBS - deleted))
        );
    })
    .await;
}

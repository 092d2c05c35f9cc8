//! Listing, cancelling and deleting the jobs that match a filter.
//!
//! A page is found by reading one index backwards from the cursor, and trying the filter's other conditions on each job
//! that it names. Of several indexes the one is read in which matches are rarest, which a short look into each tells.
//! Jobs are created in the order of `seq`, so a span of time becomes a span of `seq`.

use std::ops::Range;

use sqlx::Row;

use super::changes::Change;
use super::filter::{Bindings, Indexed};
use super::jobs::CANCEL;
use super::{Filter, JobId, JobRecord, Result, Status, Store};

/// How many matches the look into an index goes back over. More tell rare from common better, and take longer.
const SAMPLE: u32 = 100;
/// How many jobs one statement cancels or deletes. More would hold up other writes for longer.
const BATCH: u32 = 100;

/// How the jobs that match a filter are found.
struct Plan<'a> {
    owner: &'a str,
    filter: &'a Filter,
    seqs: Range<i64>,
    /// The indexes that are read. No job is in two of them.
    read: Vec<Indexed>,
    /// A job must also meet one condition in each of these lists.
    tried: Vec<Vec<Indexed>>,
}

impl Plan<'_> {
    /// A query for the `seq` of the newest `limit` matches.
    fn select(&self, limit: u32, bindings: &mut Bindings) -> Result<String> {
        // SQLite reads the tables of a cross join in the order in which they are written.
        let needs_join = self.read.iter().any(Indexed::is_metadata) && !self.filter.is_only_metadata();
        let (job, joined) = if needs_join { ("job", "CROSS JOIN jobs AS job") } else { ("found", "") };
        let mut conditions = self.filter.unindexed(job, bindings)?;
        for list in &self.tried {
            let choices: Vec<String> = list.iter().map(|condition| condition.on_job(job, bindings)).collect();
            conditions.push(format!("({})", choices.join(" OR ")));
        }
        conditions.extend(needs_join.then(|| "job.seq = found.seq".to_owned()));
        conditions.push(within(&self.seqs, bindings));
        let conditions = conditions.join(" AND ");
        // The limit is written out, since SQLite plans a statement anew whenever one is bound.
        let newest = |index: &Indexed| {
            let source = index.source(self.owner, joined, bindings);
            format!(
                "SELECT seq FROM (SELECT found.seq {source} AND {conditions} ORDER BY 1 DESC LIMIT {limit}) AS page"
            )
        };
        let pages: Vec<String> = self.read.iter().map(newest).collect();
        Ok(format!("{} ORDER BY 1 DESC LIMIT {limit}", pages.join(" UNION ALL ")))
    }
}

fn within(seqs: &Range<i64>, bindings: &mut Bindings) -> String {
    format!("found.seq >= {} AND found.seq < {}", bindings.add(seqs.start), bindings.add(seqs.end))
}

impl Store {
    /// Up to `limit` of the owner's jobs that match and whose `seq` is below `before`, newest first.
    pub async fn list(&self, owner: &str, filter: &Filter, before: i64, limit: u32) -> Result<Vec<JobRecord>> {
        let mut bindings = Bindings::default();
        let seqs = self.plan(owner, filter, before).await?.select(limit, &mut bindings)?;
        let query = bindings.query(self, &JobRecord::select(&format!("jobs.seq IN ({seqs})")));
        query.fetch_all(&self.readers).await?.iter().map(JobRecord::from_row).collect()
    }

    /// Cancels the owner's jobs that match and have not ended, and counts them.
    pub async fn cancel_matching(&self, owner: &str, filter: &Filter) -> Result<u64> {
        let mut statuses = vec![Status::Queued, Status::Running];
        statuses.retain(|status| filter.statuses.is_empty() || filter.statuses.contains(status));
        if statuses.is_empty() {
            return Ok(0);
        }
        let cancel = |batch: &str| format!("{CANCEL} AND {batch} RETURNING id");
        self.change_matching(owner, &Filter { statuses, ..filter.clone() }, cancel).await
    }

    /// Deletes the owner's jobs that match, and counts them.
    pub async fn delete_matching(&self, owner: &str, filter: &Filter) -> Result<u64> {
        let delete = |batch: &str| {
            format!("DELETE FROM inputs WHERE job_id IN (SELECT id FROM jobs WHERE {batch}) RETURNING job_id AS id")
        };
        self.change_matching(owner, filter, delete).await
    }

    /// Runs `statement`, which is given a condition on `jobs`, on one batch of matches after another. The newest come
    /// first, so the workers do not start one queued match after another as the running ones stop.
    async fn change_matching(&self, owner: &str, filter: &Filter, statement: impl Fn(&str) -> String) -> Result<u64> {
        let (mut plan, mut count) = (self.plan(owner, filter, i64::MAX).await?, 0);
        loop {
            let mut bindings = Bindings::default();
            let select = plan.select(BATCH, &mut bindings)?;
            let rows = bindings.query(self, &select).fetch_all(&self.readers).await?;
            let seqs = rows.iter().map(|row| row.try_get(0)).collect::<sqlx::Result<Vec<i64>>>()?;
            let Some(&oldest) = seqs.last() else { return Ok(count) };
            plan.seqs.end = oldest;

            let mut bindings = Bindings::default();
            let mut batch = format!("seq IN ({})", bindings.add_all(seqs));
            // Of all that a filter asks, only the status can have changed since.
            if !filter.statuses.is_empty() {
                batch += &format!(" AND status IN ({})", bindings.add_all(filter.status_words()?));
            }
            for row in bindings.query(self, &statement(&batch)).fetch_all(&self.writer).await? {
                self.changes.notify(Change::Ending(JobId::from_row(&row)?));
                count += 1;
            }
        }
    }

    async fn plan<'a>(&self, owner: &'a str, filter: &'a Filter, before: i64) -> Result<Plan<'a>> {
        let mut seqs = 0..before;
        if let Some(time) = filter.created_from {
            seqs.start = self.first_created_from(owner, time).await?;
        }
        if let Some(time) = filter.created_before {
            seqs.end = before.min(self.first_created_from(owner, time).await?);
        }
        let mut tried = filter.indexed()?;
        let read = match tried.len() {
            0 => vec![Indexed::All],
            1 => tried.remove(0),
            _ => {
                let rarest = self.rarest(owner, &tried, &seqs).await?;
                tried.remove(rarest)
            }
        };
        Ok(Plan { owner, filter, seqs, read, tried })
    }

    /// The `seq` of the owner's first job from this time on, or `i64::MAX` if there is none.
    async fn first_created_from(&self, owner: &str, time: i64) -> Result<i64> {
        let sql = "SELECT seq FROM jobs WHERE owner = $1 AND created_at >= $2 ORDER BY created_at, seq LIMIT 1";
        let row = self.query(sql).bind(owner).bind(time).fetch_optional(&self.readers).await?;
        Ok(row.map(|row| row.try_get(0)).transpose()?.unwrap_or(i64::MAX))
    }

    /// Which of the lists has to go furthest back for [`SAMPLE`] matches.
    async fn rarest(&self, owner: &str, lists: &[Vec<Indexed>], seqs: &Range<i64>) -> Result<usize> {
        let mut bindings = Bindings::default();
        let span = within(seqs, &mut bindings);
        let reach = |index: &Indexed| {
            let source = index.source(owner, "", &mut bindings);
            format!("COALESCE((SELECT found.seq {source} AND {span} ORDER BY 1 DESC LIMIT 1 OFFSET {SAMPLE}), 0)")
        };
        let columns: Vec<String> = lists.iter().flatten().map(reach).collect();
        let row = bindings.query(self, &format!("SELECT {}", columns.join(", "))).fetch_one(&self.readers).await?;
        let mut reaches = (0..columns.len()).map(|at| row.try_get(at)).collect::<sqlx::Result<Vec<i64>>>()?.into_iter();
        let of_list = |(at, list): (usize, &Vec<Indexed>)| (reaches.by_ref().take(list.len()).max(), at);
        Ok(lists.iter().enumerate().map(of_list).min().map_or(0, |(_, at)| at))
    }
}

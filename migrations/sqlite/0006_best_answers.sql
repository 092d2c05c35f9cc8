-- The best answer that a job has found so far. It is kept until the job ends.
CREATE TABLE best_answers (
    job_id TEXT PRIMARY KEY NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    json   TEXT NOT NULL
);

CREATE TRIGGER best_answer_outdated AFTER UPDATE OF status ON jobs WHEN NEW.status NOT IN ('queued', 'running') BEGIN
    DELETE FROM best_answers WHERE job_id = NEW.id;
END;

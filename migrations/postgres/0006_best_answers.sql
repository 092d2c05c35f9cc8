-- The best answer that a job has found so far. It is kept until the job ends.
CREATE TABLE best_answers (
    job_id TEXT PRIMARY KEY NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    json   TEXT NOT NULL
);

CREATE FUNCTION delete_best_answer() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM best_answers WHERE job_id = NEW.id;
    RETURN NULL;
END $$;

CREATE TRIGGER best_answer_outdated AFTER UPDATE OF status ON jobs
    FOR EACH ROW WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION delete_best_answer();

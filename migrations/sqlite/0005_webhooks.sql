-- A job's webhook, and the state of its delivery. The row has all that the announcement says, so that a delivery
-- which is still pending can outlive its job.
CREATE TABLE webhooks (
    job_id          TEXT PRIMARY KEY NOT NULL,
    owner           TEXT NOT NULL,
    url             TEXT NOT NULL,
    origin          TEXT NOT NULL,              -- the URL up to its port
    receiver        TEXT NOT NULL,              -- the URL up to its path

    state           TEXT NOT NULL DEFAULT 'waiting' CHECK (state IN ('waiting', 'pending', 'delivered', 'failed')),
    attempts        BIGINT NOT NULL DEFAULT 0,  -- how many requests have had an outcome
    claims          BIGINT NOT NULL DEFAULT 0,  -- rises with every claim, and guards the claimant's write
    next_attempt_at BIGINT,                     -- while a request is under way, the end of its lease
    last_attempt_at BIGINT,
    last_status     BIGINT,
    last_error      TEXT,
    job_is_deleted  BIGINT NOT NULL DEFAULT 0,

    name            TEXT NOT NULL,              -- these are the job's
    metadata        TEXT NOT NULL,
    measure         TEXT NOT NULL,
    ending          TEXT,                       -- its last status, or 'deleted'
    ended_at        BIGINT,
    value           DOUBLE PRECISION,
    error_code      TEXT
);

CREATE INDEX webhooks_by_state ON webhooks (state, next_attempt_at);

-- Triggers make the delivery pending, so that happens in the transaction that ends the job, whichever that is.
CREATE TRIGGER job_announced AFTER UPDATE OF status ON jobs WHEN NEW.status NOT IN ('queued', 'running') BEGIN
    UPDATE webhooks SET state = 'pending', next_attempt_at = NEW.finished_at, ending = NEW.status,
        ended_at = NEW.finished_at, value = NEW.value, error_code = NEW.error_code
        WHERE job_id = NEW.id AND state = 'waiting';
END;

CREATE TRIGGER deleted_job_announced AFTER DELETE ON jobs BEGIN
    UPDATE webhooks SET state = 'pending', next_attempt_at = OLD.created_at, ending = 'deleted',
        ended_at = CAST(unixepoch('subsec') * 1000 AS BIGINT)
        WHERE job_id = OLD.id AND state = 'waiting';
    UPDATE webhooks SET job_is_deleted = 1 WHERE job_id = OLD.id;
    DELETE FROM webhooks WHERE job_id = OLD.id AND state <> 'pending';
END;

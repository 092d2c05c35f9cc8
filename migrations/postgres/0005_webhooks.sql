-- The table and triggers of ../sqlite/0005_webhooks.sql, which explains them.

CREATE TABLE webhooks (
    job_id          TEXT PRIMARY KEY NOT NULL,
    owner           TEXT NOT NULL,
    url             TEXT NOT NULL,
    origin          TEXT NOT NULL,
    receiver        TEXT NOT NULL,

    state           TEXT NOT NULL DEFAULT 'waiting' CHECK (state IN ('waiting', 'pending', 'delivered', 'failed')),
    attempts        BIGINT NOT NULL DEFAULT 0,
    claims          BIGINT NOT NULL DEFAULT 0,
    next_attempt_at BIGINT,
    last_attempt_at BIGINT,
    last_status     BIGINT,
    last_error      TEXT,
    job_is_deleted  BIGINT NOT NULL DEFAULT 0,

    name            TEXT NOT NULL,
    metadata        TEXT NOT NULL,
    measure         TEXT NOT NULL,
    ending          TEXT,
    ended_at        BIGINT,
    value           DOUBLE PRECISION,
    error_code      TEXT
);

CREATE INDEX webhooks_by_state ON webhooks (state, next_attempt_at);

CREATE FUNCTION announce_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE webhooks SET state = 'pending', next_attempt_at = NEW.finished_at, ending = NEW.status,
        ended_at = NEW.finished_at, value = NEW.value, error_code = NEW.error_code
        WHERE job_id = NEW.id AND state = 'waiting';
    RETURN NULL;
END $$;

CREATE TRIGGER job_announced AFTER UPDATE OF status ON jobs
    FOR EACH ROW WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION announce_job();

CREATE FUNCTION announce_deleted_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE webhooks SET state = 'pending', next_attempt_at = OLD.created_at, ending = 'deleted',
        ended_at = CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000 AS BIGINT)
        WHERE job_id = OLD.id AND state = 'waiting';
    UPDATE webhooks SET job_is_deleted = 1 WHERE job_id = OLD.id;
    DELETE FROM webhooks WHERE job_id = OLD.id AND state <> 'pending';
    RETURN NULL;
END $$;

CREATE TRIGGER deleted_job_announced AFTER DELETE ON jobs FOR EACH ROW EXECUTE FUNCTION announce_deleted_job();

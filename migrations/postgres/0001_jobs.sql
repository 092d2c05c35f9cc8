-- The tables of ../sqlite/0001_jobs.sql, which explains them.

CREATE TABLE inputs (
    job_id     TEXT PRIMARY KEY NOT NULL,
    expires_at BIGINT
);

CREATE INDEX inputs_by_expiry ON inputs (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE input_parts (
    job_id TEXT NOT NULL REFERENCES inputs (job_id) ON DELETE CASCADE,
    part   BIGINT NOT NULL,
    bytes  BYTEA NOT NULL,
    PRIMARY KEY (job_id, part)
);

CREATE TABLE jobs (
    seq              BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id               TEXT NOT NULL UNIQUE REFERENCES inputs (job_id) ON DELETE CASCADE,
    owner            TEXT NOT NULL DEFAULT '',
    idempotency_key  TEXT,
    idempotency_body TEXT,

    name             TEXT NOT NULL,
    kind             TEXT NOT NULL,
    labels           BIGINT NOT NULL,
    warnings         TEXT NOT NULL,
    input_bytes      BIGINT NOT NULL,
    memory_estimate  BIGINT NOT NULL,
    work_estimate    DOUBLE PRECISION NOT NULL,

    status           TEXT NOT NULL DEFAULT 'queued'
                     CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    cancel_requested BIGINT NOT NULL DEFAULT 0,
    attempt          BIGINT NOT NULL DEFAULT 0,
    lost_attempts    BIGINT NOT NULL DEFAULT 0,
    heartbeat_at     BIGINT,
    lease_expires_at BIGINT,
    checkpoint       BIGINT,

    progress         TEXT,
    value            DOUBLE PRECISION,
    error_code       TEXT,
    error_detail     TEXT,

    created_at       BIGINT NOT NULL,
    started_at       BIGINT,
    finished_at      BIGINT
);

CREATE INDEX jobs_by_status ON jobs (status, seq);
CREATE INDEX jobs_in_queue ON jobs (seq) WHERE status = 'queued';
CREATE INDEX jobs_by_owner ON jobs (owner, seq);
CREATE INDEX jobs_by_owner_and_status ON jobs (owner, status, seq);
CREATE INDEX jobs_by_work ON jobs (status, work_estimate, seq) WHERE status = 'queued';
CREATE INDEX jobs_by_end ON jobs (finished_at) WHERE finished_at IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_idempotency_key ON jobs (owner, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE epochs (
    job_id  TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    ordinal BIGINT NOT NULL,
    json    TEXT NOT NULL,
    PRIMARY KEY (job_id, ordinal)
);

CREATE TABLE results (
    job_id TEXT PRIMARY KEY NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    json   TEXT NOT NULL
);

CREATE TABLE checkpoint_parts (
    job_id     TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    generation BIGINT NOT NULL,
    part       BIGINT NOT NULL,
    bytes      BYTEA NOT NULL,
    PRIMARY KEY (job_id, generation, part)
);

CREATE TABLE probes (bytes BYTEA NOT NULL);

CREATE TABLE status_counts (
    status TEXT PRIMARY KEY NOT NULL,
    jobs   BIGINT NOT NULL
);

INSERT INTO status_counts VALUES ('queued', 0), ('running', 0), ('succeeded', 0), ('failed', 0), ('cancelled', 0);

CREATE TABLE queue_blocks (
    width BIGINT NOT NULL,
    block BIGINT NOT NULL,
    jobs  BIGINT NOT NULL,
    PRIMARY KEY (width, block)
);

-- OLD is null for an insert and NEW for a delete, and then the statements that name it do nothing.
CREATE FUNCTION count_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    -- One transaction at a time, or two could lock the counts in opposite orders.
    PERFORM pg_advisory_xact_lock(hashtext('signwalk counts'));
    UPDATE status_counts SET jobs = jobs - 1 WHERE status = OLD.status;
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (width = 32 AND block = OLD.seq / 32 OR width = 1024 AND block = OLD.seq / 1024);
    UPDATE status_counts SET jobs = jobs + 1 WHERE status = NEW.status;
    INSERT INTO queue_blocks SELECT column1, NEW.seq / column1, 1 FROM (VALUES (32), (1024)) AS widths
        WHERE NEW.status = 'queued' ON CONFLICT (width, block) DO UPDATE SET jobs = queue_blocks.jobs + 1;
    DELETE FROM queue_blocks
        WHERE jobs = 0 AND (width = 32 AND block = OLD.seq / 32 OR width = 1024 AND block = OLD.seq / 1024);
    DELETE FROM checkpoint_parts WHERE job_id = NEW.id AND NEW.status NOT IN ('queued', 'running');
    RETURN NULL;
END $$;

-- Deferred to the commit, so that a client that stalls in a transaction never holds the counts.
CREATE CONSTRAINT TRIGGER job_counted AFTER INSERT OR DELETE OR UPDATE OF status ON jobs
    DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION count_job();

-- Times are milliseconds since 1970 on the database's clock. Columns keep to integers, doubles, text and bytes,
-- which SQLite and PostgreSQL share. Whatever grows with a job's size is kept out of `jobs`, so polls stay cheap.

-- A request body. It is stored before its job exists, and deleting it deletes the job with all that belongs to it.
CREATE TABLE inputs (
    job_id     TEXT PRIMARY KEY NOT NULL,
    expires_at BIGINT                                   -- NULL once it is whole and its job is queued
);

CREATE INDEX inputs_by_expiry ON inputs (expires_at) WHERE expires_at IS NOT NULL;

-- Parts keep each write short, and neither database holds a value over a gigabyte.
CREATE TABLE input_parts (
    job_id TEXT NOT NULL REFERENCES inputs (job_id) ON DELETE CASCADE,
    part   BIGINT NOT NULL,
    bytes  BLOB NOT NULL,
    PRIMARY KEY (job_id, part)
);

CREATE TABLE jobs (
    seq              INTEGER PRIMARY KEY AUTOINCREMENT, -- the order of arrival, and the listing's cursor
    id               TEXT NOT NULL UNIQUE REFERENCES inputs (job_id) ON DELETE CASCADE,
    owner            TEXT NOT NULL DEFAULT '',          -- the name of an API key; '' without one
    idempotency_key  TEXT,
    idempotency_body TEXT,                              -- the digest of the body that came with the key

    name             TEXT NOT NULL,                     -- JSON, since PostgreSQL's text cannot hold every string
    kind             TEXT NOT NULL,
    labels           BIGINT NOT NULL,
    warnings         TEXT NOT NULL,                     -- JSON
    input_bytes      BIGINT NOT NULL,
    memory_estimate  BIGINT NOT NULL,                   -- bytes
    work_estimate    DOUBLE PRECISION NOT NULL,         -- seconds of one core

    status           TEXT NOT NULL DEFAULT 'queued'
                     CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    cancel_requested BIGINT NOT NULL DEFAULT 0,
    attempt          BIGINT NOT NULL DEFAULT 0,         -- rises with every claim, and guards the claimant's writes
    lost_attempts    BIGINT NOT NULL DEFAULT 0,         -- how many leases ran out
    heartbeat_at     BIGINT,
    lease_expires_at BIGINT,
    checkpoint       BIGINT,                            -- the generation of its latest whole checkpoint

    progress         TEXT,                              -- JSON
    value            DOUBLE PRECISION,                  -- the result's discrepancy or thinness
    error_code       TEXT,
    error_detail     TEXT,

    created_at       BIGINT NOT NULL,
    started_at       BIGINT,
    finished_at      BIGINT
);

CREATE INDEX jobs_by_status ON jobs (status, seq);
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

-- The state from which a job can resume, and the next one while it is being written.
CREATE TABLE checkpoint_parts (
    job_id     TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    generation BIGINT NOT NULL,
    part       BIGINT NOT NULL,
    bytes      BLOB NOT NULL,
    PRIMARY KEY (job_id, generation, part)
);

-- Written to see whether the database takes writes.
CREATE TABLE probes (bytes BLOB NOT NULL);

-- Triggers keep the next two tables, so that nothing has to count jobs.
CREATE TABLE status_counts (
    status TEXT PRIMARY KEY NOT NULL,
    jobs   BIGINT NOT NULL
);

INSERT INTO status_counts VALUES ('queued', 0), ('running', 0), ('succeeded', 0), ('failed', 0), ('cancelled', 0);

-- How many queued jobs have `seq / width = block`, for widths of 32 and 1024. A queue position is a short sum of these.
CREATE TABLE queue_blocks (
    width BIGINT NOT NULL,
    block BIGINT NOT NULL,
    jobs  BIGINT NOT NULL,
    PRIMARY KEY (width, block)
) WITHOUT ROWID;

CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN
    UPDATE status_counts SET jobs = jobs + 1 WHERE status = NEW.status;
    INSERT INTO queue_blocks SELECT column1, NEW.seq / column1, 1 FROM (VALUES (32), (1024)) AS widths
        WHERE NEW.status = 'queued' ON CONFLICT (width, block) DO UPDATE SET jobs = queue_blocks.jobs + 1;
END;

CREATE TRIGGER job_moved AFTER UPDATE OF status ON jobs WHEN OLD.status <> NEW.status BEGIN
    UPDATE status_counts SET jobs = jobs - 1 WHERE status = OLD.status;
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (width = 32 AND block = OLD.seq / 32 OR width = 1024 AND block = OLD.seq / 1024);
    UPDATE status_counts SET jobs = jobs + 1 WHERE status = NEW.status;
    INSERT INTO queue_blocks SELECT column1, NEW.seq / column1, 1 FROM (VALUES (32), (1024)) AS widths
        WHERE NEW.status = 'queued' ON CONFLICT (width, block) DO UPDATE SET jobs = queue_blocks.jobs + 1;
    DELETE FROM checkpoint_parts WHERE job_id = NEW.id AND NEW.status NOT IN ('queued', 'running');
END;

CREATE TRIGGER job_removed AFTER DELETE ON jobs BEGIN
    UPDATE status_counts SET jobs = jobs - 1 WHERE status = OLD.status;
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (width = 32 AND block = OLD.seq / 32 OR width = 1024 AND block = OLD.seq / 1024);
END;

CREATE TRIGGER block_emptied AFTER UPDATE ON queue_blocks WHEN NEW.jobs = 0 BEGIN
    DELETE FROM queue_blocks WHERE width = NEW.width AND block = NEW.block;
END;

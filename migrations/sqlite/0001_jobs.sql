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

    name             TEXT,
    kind             TEXT NOT NULL,
    labels           BIGINT NOT NULL,
    warnings         TEXT NOT NULL,                     -- JSON
    input_bytes      BIGINT NOT NULL,
    input_sha256     TEXT NOT NULL,                     -- of the body as it was sent
    memory_estimate  BIGINT NOT NULL DEFAULT 0,         -- bytes; 0 if unknown
    work_estimate    DOUBLE NOT NULL DEFAULT 0,         -- operations; 0 if unknown

    status           TEXT NOT NULL DEFAULT 'queued'
                     CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    cancel_requested BIGINT NOT NULL DEFAULT 0,
    attempt          BIGINT NOT NULL DEFAULT 0,         -- rises with every claim, and guards the claimant's writes
    lost_attempts    BIGINT NOT NULL DEFAULT 0,         -- how many leases ran out
    heartbeat_at     BIGINT,
    lease_expires_at BIGINT,

    progress         TEXT,                              -- JSON
    value            DOUBLE,                            -- the result's discrepancy or thinness
    error_code       TEXT,
    error_detail     TEXT,

    created_at       BIGINT NOT NULL,
    started_at       BIGINT,
    finished_at      BIGINT
);

CREATE INDEX jobs_by_status ON jobs (status, seq);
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

-- The latest state from which a job can resume.
CREATE TABLE checkpoints (
    job_id  TEXT PRIMARY KEY NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    version BIGINT NOT NULL,                            -- of the format of `state`
    epochs  BIGINT NOT NULL,                            -- how many had closed
    state   BLOB NOT NULL
);

-- The changes of ../sqlite/0004_turns_and_filters.sql, which explains them.

ALTER TABLE jobs ADD COLUMN priority BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN metadata TEXT NOT NULL DEFAULT '{}';
ALTER TABLE jobs ADD COLUMN question TEXT;
ALTER TABLE jobs ADD COLUMN is_table BIGINT;
ALTER TABLE jobs ADD COLUMN worst_smd DOUBLE PRECISION;
ALTER TABLE jobs ADD COLUMN value_is_upper_bound BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN claimed_at BIGINT;

UPDATE jobs SET claimed_at = heartbeat_at, question = CASE
    WHEN measure = 'discrepancy' THEN 'signs'
    WHEN measure = 'deviation' THEN 'split'
    WHEN measure = 'error' THEN 'sparsifier'
    WHEN kind = 'graph' THEN 'tree'
    ELSE (SELECT CASE WHEN json LIKE '%"assignment":[%' THEN 'split' ELSE 'signs' END FROM results WHERE job_id = jobs.id)
END;
UPDATE jobs SET is_table = CASE
    WHEN question <> 'split' OR measure IS NULL THEN 0
    ELSE (SELECT CASE WHEN json LIKE '%"balance":{%' THEN 1 ELSE 0 END FROM results WHERE job_id = jobs.id)
END;

CREATE INDEX jobs_by_name ON jobs (owner, substr(name, 1, 100), seq);
CREATE INDEX jobs_by_kind ON jobs (owner, kind, seq);
CREATE INDEX jobs_by_question ON jobs (owner, question, seq);
CREATE INDEX jobs_by_table ON jobs (owner, is_table, seq);
CREATE INDEX jobs_by_creation ON jobs (owner, created_at, seq);

CREATE TABLE job_metadata (
    seq   BIGINT NOT NULL REFERENCES jobs (seq) ON DELETE CASCADE,
    key   TEXT NOT NULL,
    value TEXT NOT NULL,
    owner TEXT NOT NULL,
    PRIMARY KEY (seq, key)
);

CREATE INDEX jobs_by_metadata ON job_metadata (owner, key, value, seq);

DROP INDEX jobs_in_queue;
DROP INDEX jobs_by_work;
CREATE INDEX jobs_by_work ON jobs (owner, status, work_estimate) WHERE status = 'queued';
CREATE INDEX jobs_in_turn ON jobs (owner, status, priority DESC, seq) WHERE status = 'queued';
CREATE INDEX short_jobs_in_turn ON jobs (owner, status, priority DESC, work_estimate, seq) WHERE status = 'queued';

CREATE TABLE owners (
    owner         TEXT PRIMARY KEY NOT NULL,
    queued        BIGINT NOT NULL,
    waiting_since BIGINT NOT NULL,
    used          DOUBLE PRECISION NOT NULL DEFAULT 0,
    decayed_at    BIGINT NOT NULL DEFAULT 0
);

INSERT INTO owners (owner, queued, waiting_since)
    SELECT owner, SUM(CASE WHEN status = 'queued' THEN 1 ELSE 0 END), MIN(seq) FROM jobs
    WHERE status IN ('queued', 'running') GROUP BY owner;

CREATE VIEW turns AS
    SELECT owner, queued, waiting_since, used + COALESCE(
        (SELECT SUM(GREATEST((heartbeat_at - claimed_at) / 1000.0, work_estimate)) FROM jobs
         WHERE jobs.owner = owners.owner AND status = 'running'), 0) AS seconds
    FROM owners;

DROP TABLE queue_blocks;
CREATE TABLE queue_blocks (
    owner    TEXT NOT NULL,
    width    BIGINT NOT NULL,
    priority BIGINT NOT NULL,
    block    BIGINT NOT NULL,
    jobs     BIGINT NOT NULL,
    PRIMARY KEY (owner, width, priority, block)
);

INSERT INTO queue_blocks
    SELECT owner, column1, priority, seq / column1, COUNT(*) FROM jobs, (VALUES (32), (1024)) AS widths
    WHERE status = 'queued' GROUP BY 1, 2, 3, 4;

CREATE OR REPLACE FUNCTION count_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.status = NEW.status THEN
        RETURN NULL;
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('signwalk counts'));
    UPDATE status_counts SET jobs = jobs - 1 WHERE status = OLD.status;
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (owner, width, priority, block) = (OLD.owner, 32, OLD.priority, OLD.seq / 32);
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (owner, width, priority, block) = (OLD.owner, 1024, OLD.priority, OLD.seq / 1024);
    UPDATE owners SET queued = queued - 1 WHERE OLD.status = 'queued' AND owner = OLD.owner;
    UPDATE owners SET used = used + GREATEST(COALESCE(OLD.heartbeat_at - OLD.claimed_at, 0), 1) / 1000.0
        WHERE OLD.status = 'running' AND owner = OLD.owner;
    UPDATE status_counts SET jobs = jobs + 1 WHERE status = NEW.status;
    INSERT INTO queue_blocks SELECT NEW.owner, column1, NEW.priority, NEW.seq / column1, 1
        FROM (VALUES (32), (1024)) AS widths WHERE NEW.status = 'queued'
        ON CONFLICT (owner, width, priority, block) DO UPDATE SET jobs = queue_blocks.jobs + 1;
    INSERT INTO owners (owner, queued, waiting_since) SELECT NEW.owner, 1, NEW.seq WHERE NEW.status = 'queued'
        ON CONFLICT (owner) DO UPDATE SET queued = owners.queued + 1,
            waiting_since = CASE WHEN owners.queued = 0 THEN NEW.seq ELSE owners.waiting_since END;
    DELETE FROM queue_blocks WHERE jobs = 0 AND owner = OLD.owner AND priority = OLD.priority
        AND (width = 32 AND block = OLD.seq / 32 OR width = 1024 AND block = OLD.seq / 1024);
    DELETE FROM checkpoint_parts WHERE job_id = NEW.id AND NEW.status NOT IN ('queued', 'running');
    RETURN NULL;
END $$;

-- Fair turns between owners, priorities, and what a list of jobs is filtered by.

ALTER TABLE jobs ADD COLUMN priority BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN metadata TEXT NOT NULL DEFAULT '{}';  -- JSON
ALTER TABLE jobs ADD COLUMN question TEXT;                    -- 'signs', 'tree', 'split' or 'sparsifier'
ALTER TABLE jobs ADD COLUMN is_table BIGINT;                  -- whether the problem is a table
ALTER TABLE jobs ADD COLUMN worst_smd DOUBLE PRECISION;       -- of a table's balance
ALTER TABLE jobs ADD COLUMN value_is_upper_bound BIGINT NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN claimed_at BIGINT;                -- when its latest attempt began

-- The jobs that are here already are told by their measure, or else by their result. With neither, they stay NULL.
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

-- The key is the start of the name, as PostgreSQL needs it. Without the whole name too, SQLite would prefer `jobs_by_owner`.
CREATE INDEX jobs_by_name ON jobs (owner, substr(name, 1, 100), seq, name);
CREATE INDEX jobs_by_kind ON jobs (owner, kind, seq);
CREATE INDEX jobs_by_question ON jobs (owner, question, seq);
CREATE INDEX jobs_by_table ON jobs (owner, is_table, seq);
CREATE INDEX jobs_by_creation ON jobs (owner, created_at, seq);

-- A search reads every name, and this spares it the rest of each row.
DROP INDEX jobs_by_owner;
CREATE INDEX jobs_by_owner ON jobs (owner, seq, name);

-- The pairs of `jobs.metadata` again, where an index can find them.
CREATE TABLE job_metadata (
    seq   BIGINT NOT NULL REFERENCES jobs (seq) ON DELETE CASCADE,
    key   TEXT NOT NULL,
    value TEXT NOT NULL,
    owner TEXT NOT NULL,
    PRIMARY KEY (seq, key)
) WITHOUT ROWID;

CREATE INDEX jobs_by_metadata ON job_metadata (owner, key, value, seq);

-- The queue is read one owner at a time.
DROP INDEX jobs_by_work;
CREATE INDEX jobs_by_work ON jobs (owner, status, work_estimate) WHERE status = 'queued';
CREATE INDEX jobs_in_turn ON jobs (owner, status, priority DESC, seq) WHERE status = 'queued';
CREATE INDEX short_jobs_in_turn ON jobs (owner, status, priority DESC, work_estimate, seq) WHERE status = 'queued';

CREATE TABLE owners (
    owner         TEXT PRIMARY KEY NOT NULL,
    queued        BIGINT NOT NULL,                     -- how many of its jobs wait
    waiting_since BIGINT NOT NULL,                     -- the `seq` of the job that last ended its having none queued
    used          DOUBLE PRECISION NOT NULL DEFAULT 0, -- seconds of the workers' time, which decay
    decayed_at    BIGINT NOT NULL DEFAULT 0
);

INSERT INTO owners (owner, queued, waiting_since)
    SELECT owner, SUM(CASE WHEN status = 'queued' THEN 1 ELSE 0 END), MIN(seq) FROM jobs
    WHERE status IN ('queued', 'running') GROUP BY owner;

-- The owner with the fewest `seconds` goes next. A running job counts for its estimate until it has run longer.
CREATE VIEW turns AS
    SELECT owner, queued, waiting_since, used + COALESCE(
        (SELECT SUM(MAX((heartbeat_at - claimed_at) / 1000.0, work_estimate)) FROM jobs
         WHERE jobs.owner = owners.owner AND status = 'running'), 0) AS seconds
    FROM owners;

DROP TRIGGER job_added;
DROP TRIGGER job_moved;
DROP TRIGGER job_removed;

-- The queued jobs are now counted for each owner and priority apart.
DROP TABLE queue_blocks;
CREATE TABLE queue_blocks (
    owner    TEXT NOT NULL,
    width    BIGINT NOT NULL,
    priority BIGINT NOT NULL,
    block    BIGINT NOT NULL,
    jobs     BIGINT NOT NULL,
    PRIMARY KEY (owner, width, priority, block)
) WITHOUT ROWID;

INSERT INTO queue_blocks
    SELECT owner, column1, priority, seq / column1, COUNT(*) FROM jobs, (VALUES (32), (1024)) AS widths
    WHERE status = 'queued' GROUP BY 1, 2, 3, 4;

CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN
    UPDATE status_counts SET jobs = jobs + 1 WHERE status = NEW.status;
    INSERT INTO queue_blocks SELECT NEW.owner, column1, NEW.priority, NEW.seq / column1, 1
        FROM (VALUES (32), (1024)) AS widths WHERE NEW.status = 'queued'
        ON CONFLICT (owner, width, priority, block) DO UPDATE SET jobs = queue_blocks.jobs + 1;
    INSERT INTO owners (owner, queued, waiting_since) SELECT NEW.owner, 1, NEW.seq WHERE NEW.status = 'queued'
        ON CONFLICT (owner) DO UPDATE SET queued = owners.queued + 1,
            waiting_since = CASE WHEN owners.queued = 0 THEN NEW.seq ELSE owners.waiting_since END;
END;

CREATE TRIGGER job_moved AFTER UPDATE OF status ON jobs WHEN OLD.status <> NEW.status BEGIN
    UPDATE status_counts SET jobs = jobs - 1 WHERE status = OLD.status;
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (owner, width, priority, block) = (OLD.owner, 32, OLD.priority, OLD.seq / 32);
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (owner, width, priority, block) = (OLD.owner, 1024, OLD.priority, OLD.seq / 1024);
    UPDATE owners SET queued = queued - 1 WHERE OLD.status = 'queued' AND owner = OLD.owner;
    UPDATE owners SET used = used + MAX(COALESCE(OLD.heartbeat_at - OLD.claimed_at, 0), 1) / 1000.0
        WHERE OLD.status = 'running' AND owner = OLD.owner;
    UPDATE status_counts SET jobs = jobs + 1 WHERE status = NEW.status;
    INSERT INTO queue_blocks SELECT NEW.owner, column1, NEW.priority, NEW.seq / column1, 1
        FROM (VALUES (32), (1024)) AS widths WHERE NEW.status = 'queued'
        ON CONFLICT (owner, width, priority, block) DO UPDATE SET jobs = queue_blocks.jobs + 1;
    INSERT INTO owners (owner, queued, waiting_since) SELECT NEW.owner, 1, NEW.seq WHERE NEW.status = 'queued'
        ON CONFLICT (owner) DO UPDATE SET queued = owners.queued + 1,
            waiting_since = CASE WHEN owners.queued = 0 THEN NEW.seq ELSE owners.waiting_since END;
    DELETE FROM checkpoint_parts WHERE job_id = NEW.id AND NEW.status NOT IN ('queued', 'running');
END;

CREATE TRIGGER job_removed AFTER DELETE ON jobs BEGIN
    UPDATE status_counts SET jobs = jobs - 1 WHERE status = OLD.status;
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (owner, width, priority, block) = (OLD.owner, 32, OLD.priority, OLD.seq / 32);
    UPDATE queue_blocks SET jobs = jobs - 1
        WHERE OLD.status = 'queued' AND (owner, width, priority, block) = (OLD.owner, 1024, OLD.priority, OLD.seq / 1024);
    UPDATE owners SET queued = queued - 1 WHERE OLD.status = 'queued' AND owner = OLD.owner;
    UPDATE owners SET used = used + MAX(COALESCE(OLD.heartbeat_at - OLD.claimed_at, 0), 1) / 1000.0
        WHERE OLD.status = 'running' AND owner = OLD.owner;
END;

CREATE TRIGGER block_emptied AFTER UPDATE ON queue_blocks WHEN NEW.jobs = 0 BEGIN
    DELETE FROM queue_blocks WHERE (owner, width, priority, block) = (NEW.owner, NEW.width, NEW.priority, NEW.block);
END;

-- As in ../sqlite/0002_packed_inputs.sql.
ALTER TABLE jobs ADD COLUMN input_form TEXT NOT NULL DEFAULT 'json';

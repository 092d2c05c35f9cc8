-- How a job's input is to be read: 'json' as it was sent, or 'packed' for one made from files (src/formats/packed.rs).
ALTER TABLE jobs ADD COLUMN input_form TEXT NOT NULL DEFAULT 'json';

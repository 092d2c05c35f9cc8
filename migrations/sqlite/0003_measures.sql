-- What a job's value is: 'discrepancy', 'thinness', 'deviation' or 'error'. NULL for the jobs that were there before.
ALTER TABLE jobs ADD COLUMN measure TEXT;

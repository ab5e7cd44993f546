-- A new run is filed under the last day of its month. A point's runs of a month then have one key in
-- `facts_by_subject`, which PostgreSQL stores once. Earlier runs keep their own last day.
ALTER TABLE facts RENAME COLUMN last_day TO ends_by;

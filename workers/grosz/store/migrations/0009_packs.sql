-- Runs of intervals leave `facts` once their month is closed. The clock moves them, in batches, so none is moved here.
-- A point's runs that end in one month, compressed together.
CREATE TABLE packs (
    month date NOT NULL,
    point text COLLATE "C" NOT NULL,
    body bytea NOT NULL,
    PRIMARY KEY (point, month)
) PARTITION BY RANGE (month);

-- Each pack's names, hashed. A name is unique over all months, which an index of a partition cannot tell.
CREATE TABLE packed_names (
    month date NOT NULL,
    point text COLLATE "C" NOT NULL,
    keys bigint[] NOT NULL,
    PRIMARY KEY (point, month)
);
CREATE INDEX packed_names_by_key ON packed_names USING gin (keys) WITH (fastupdate = off);

-- So that a run can be found by its id alone.
CREATE TABLE packed_sources (
    source text COLLATE "C" PRIMARY KEY
);

CREATE FUNCTION name_key(id text, source text) RETURNS bigint LANGUAGE sql IMMUTABLE
    RETURN hashtextextended(id COLLATE "C", hashtextextended(source COLLATE "C", 0));

-- Those that may hold one of the names. Workers turn bitmap scans off, and a GIN index has no other.
CREATE FUNCTION packs_naming(ids text[], sources text[]) RETURNS TABLE (point text, month date)
LANGUAGE plpgsql STABLE ROWS 10 SET enable_bitmapscan = on SET enable_seqscan = off AS $$
BEGIN
    IF (SELECT min(source) FROM packed_sources) IS NOT NULL THEN
        RETURN QUERY SELECT DISTINCT found.point, found.month FROM unnest(ids, sources) AS name (id, source), LATERAL (
            SELECT * FROM packed_names WHERE keys @> ARRAY[name_key(name.id, name.source)] OFFSET 0
        ) AS found;
    END IF;
END $$;

-- It runs as the tables' owner, since workers need not be. Attaching, unlike PARTITION OF, waits for no reader.
CREATE FUNCTION add_packs_for(month date) RETURNS void LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    name text := to_char(month, '"packs_"YYYY_MM');
BEGIN
    IF to_regclass(name) IS NULL THEN
        EXECUTE format('CREATE TABLE %I (LIKE packs) WITH (toast_tuple_target = 8160)', name);
        EXECUTE format(
            'ALTER TABLE packs ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)',
            name, date_trunc('month', month)::date, (date_trunc('month', month) + interval '1 month')::date
        );
    END IF;
END $$;
DO $$ BEGIN
    EXECUTE format('ALTER FUNCTION add_packs_for SET search_path = %I, pg_temp', current_schema());
END $$;

-- Packing leaves dead rows, whose space the next month's runs are to take.
ALTER TABLE facts SET (autovacuum_vacuum_scale_factor = 0.1);

-- Names sort by their bytes (COLLATE "C"), as they do in Python. 2200-01-01 stands for "never".

CREATE TABLE rulebooks (
    fingerprint text PRIMARY KEY,
    body text NOT NULL,
    stored_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE fleet (
    is_only_row boolean PRIMARY KEY DEFAULT true CHECK (is_only_row),
    rulebook text NOT NULL REFERENCES rulebooks,
    day date,                                             -- the billing day, which never goes back
    is_live boolean NOT NULL DEFAULT false,               -- workers have followed the real calendar
    market_revision uuid NOT NULL DEFAULT gen_random_uuid(),
    swept_at timestamptz NOT NULL DEFAULT now()
);

-- Every message below next_offset is accounted for in this database.
CREATE TABLE progress (
    topic text,
    partition integer,
    next_offset bigint NOT NULL,
    PRIMARY KEY (topic, partition)
) WITH (fillfactor = 20);

-- A run of intervals is packed in `body` as little-endian integers. Any other fact is there as JSON.
CREATE TABLE facts (
    time_us bigint NOT NULL,
    sent bigint NOT NULL,
    last_day date NOT NULL,                               -- of a run; "never" for other facts
    quarter integer,
    step smallint,
    about "char" NOT NULL CHECK (about IN ('p', 'c', 'm')),  -- a point, a contract, the market
    subject text COLLATE "C" NOT NULL,
    source text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    type text NOT NULL,
    body bytea NOT NULL,
    PRIMARY KEY (id, source)
);
CREATE INDEX facts_by_subject ON facts (subject, last_day);
CREATE INDEX facts_of_market ON facts (about) WHERE about = 'm';

CREATE TABLE rejections (
    id text PRIMARY KEY,
    position bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    topic text NOT NULL,
    reason text NOT NULL,
    body bytea NOT NULL,
    rejected_at timestamptz NOT NULL DEFAULT now(),
    closed_at timestamptz                                 -- sent again, or dismissed
);
CREATE INDEX rejections_open ON rejections (position) WHERE closed_at IS NULL;

-- Whatever any signing of a contract has named, restated or not.
CREATE TABLE supplies (
    contract text COLLATE "C",
    point text COLLATE "C",
    offer text,
    area text,
    customer text COLLATE "C",
    PRIMARY KEY (contract, point, offer, area, customer)
);
CREATE INDEX supplies_by_point ON supplies (point);
CREATE INDEX supplies_by_customer ON supplies (customer);

CREATE TABLE due_points (
    id text COLLATE "C" PRIMARY KEY,
    since date NOT NULL,                                  -- the first day whose bill may have changed
    waiting_since timestamptz NOT NULL DEFAULT clock_timestamp(),
    marked_by xid8 NOT NULL DEFAULT pg_current_xact_id()  -- the last transaction to mark it
) WITH (fillfactor = 50, autovacuum_vacuum_scale_factor = 0.05);

CREATE TABLE due_contracts (
    id text COLLATE "C" PRIMARY KEY,
    waiting_since timestamptz NOT NULL DEFAULT clock_timestamp(),
    marked_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    marked_by xid8 NOT NULL DEFAULT pg_current_xact_id()
) WITH (fillfactor = 50, autovacuum_vacuum_scale_factor = 0.05);

-- How each point's last reconciliation ended.
CREATE TABLE points (
    id text COLLATE "C" PRIMARY KEY,
    wake_on date NOT NULL,
    revisit_from date NOT NULL,
    quiet_from date NOT NULL,                             -- intervals from here on can wait for wake_on
    hold_code text,
    hold_reason text,
    held_since date,
    stopped_to date,                                      -- the document that waits for a person
    stopped_gross numeric
);
CREATE INDEX points_by_wake ON points (wake_on, id);
CREATE INDEX points_held ON points (hold_code) WHERE hold_code IS NOT NULL;

-- How each contract's last review ended. Months are their first days.
CREATE TABLE contracts (
    id text COLLATE "C" PRIMARY KEY,
    wake_on date NOT NULL,
    waiting integer NOT NULL,                             -- events that wait for its signing
    fault text,                                           -- why it could not be reviewed
    offer text,
    notify_from date,                                     -- the months whose price it is to be told
    notify_to date,
    told_month date,
    delivered_month date,
    failed_month date
);
CREATE INDEX contracts_by_wake ON contracts (wake_on, id);

CREATE TABLE counters (
    series text PRIMARY KEY,
    last integer NOT NULL
) WITH (fillfactor = 20);

-- `body` is the event, byte for byte. The other columns are read from it. Revision 0 is a period's invoice.
CREATE TABLE documents (
    number text COLLATE "C" PRIMARY KEY,
    point text COLLATE "C" NOT NULL,
    contract text COLLATE "C" NOT NULL,
    first_day date NOT NULL,
    last_day date NOT NULL CHECK (last_day >= first_day),
    revision integer NOT NULL CHECK (revision >= 0),
    corrects text COLLATE "C" CHECK ((corrects IS NULL) = (revision = 0)),
    issue_date date NOT NULL,
    due_date date NOT NULL,
    supplied_from date,
    supplied_to date,
    kwh bigint NOT NULL,
    charges text[],
    offer text NOT NULL,
    estimated boolean NOT NULL,
    net numeric NOT NULL,
    vat numeric NOT NULL,
    gross numeric NOT NULL CHECK (gross = net + vat),
    body bytea NOT NULL,
    UNIQUE (point, last_day, contract, revision)
) WITH (toast_tuple_target = 8160);
CREATE INDEX documents_by_contract ON documents (contract);

CREATE TABLE notices (
    id text COLLATE "C" PRIMARY KEY,
    contract text COLLATE "C" NOT NULL,
    type text NOT NULL,
    day date NOT NULL,
    note text,
    body bytea NOT NULL
) WITH (toast_tuple_target = 8160);
CREATE INDEX notices_by_contract ON notices (contract, type);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'issued % never change', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END $$;
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON documents EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON notices EXECUTE FUNCTION refuse_change();

-- Writers hold the series' counter, so they cannot race. This costs a fraction of an exclusion constraint.
CREATE FUNCTION refuse_overlap() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF EXISTS (
        SELECT FROM added, LATERAL (
            SELECT FROM documents AS other
            WHERE other.point = added.point AND other.last_day >= added.first_day
                AND other.contract = added.contract AND other.revision = 0
                AND other.first_day <= added.last_day AND other.number <> added.number
            LIMIT 1
        ) AS overlapping
        WHERE added.revision = 0
    ) THEN
        RAISE EXCEPTION 'an invoice overlaps another' USING ERRCODE = 'exclusion_violation';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER never_overlap AFTER INSERT ON documents REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_overlap();

-- A document's event is not copied here: `document` is its number.
CREATE TABLE outbox (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    queued_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    topic text NOT NULL,
    key text NOT NULL,
    document text COLLATE "C",
    body bytea,
    CHECK ((document IS NULL) <> (body IS NULL))
) WITH (toast_tuple_target = 8160, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 20000);

-- What stands on the prices topic under each key.
CREATE TABLE prices (
    key text PRIMARY KEY,
    revision integer NOT NULL,
    figures text NOT NULL
);

-- The shared figures as the points last heard of them, and whom each concerns.
CREATE TABLE shared_values (
    key text PRIMARY KEY,
    value text NOT NULL,
    offer text,
    area text,
    since date NOT NULL
);

-- A change being carried to all whom it concerns, a batch at a time.
CREATE TABLE sweeps (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    target text NOT NULL CHECK (target IN ('points', 'contracts')),
    offer text,
    area text,
    since date NOT NULL,
    done_to text COLLATE "C" NOT NULL DEFAULT ''
);

-- Corrections that wait until their change is known to be small, or is approved.
CREATE TABLE withheld (
    point text COLLATE "C" NOT NULL,
    change text COLLATE "C" NOT NULL,
    gross numeric NOT NULL
);
CREATE INDEX withheld_by_point ON withheld (point);
CREATE INDEX withheld_by_change ON withheld (change);

CREATE TABLE changes (
    change text COLLATE "C" PRIMARY KEY,
    seen_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    is_cleared boolean NOT NULL DEFAULT false,
    is_large boolean NOT NULL DEFAULT false               -- it stays so when some of its points are released
);

-- The events that the mailer has dealt with.
CREATE TABLE mailings (
    id text COLLATE "C" PRIMARY KEY,
    status text NOT NULL,
    reason text,
    handled_at timestamptz NOT NULL DEFAULT now()
);

-- One row, from the day that KSeF is first switched on.
CREATE TABLE ksef (
    is_only_row boolean PRIMARY KEY DEFAULT true CHECK (is_only_row),
    is_on boolean NOT NULL,
    since timestamptz NOT NULL DEFAULT now(),
    last_serials jsonb NOT NULL,                          -- by series: the last document issued before that
    takes_consumers boolean NOT NULL,
    qr_url text NOT NULL,                                 -- tells the test systems from the real one
    holder uuid,                                          -- the one worker that talks to KSeF
    held_until timestamptz,
    silent_until timestamptz,                             -- a Retry-After outlives the worker that got it
    trouble text                                          -- why the last call failed
) WITH (fillfactor = 20);

-- Every message on billing.invoices below next_offset has been looked at for KSeF.
CREATE TABLE ksef_progress (
    partition integer PRIMARY KEY,
    next_offset bigint NOT NULL
) WITH (fillfactor = 20);

-- The documents that go through KSeF. After a restore, a report may come before its document, so no key points there.
CREATE TABLE ksef_documents (
    number text COLLATE "C" PRIMARY KEY,
    contract text COLLATE "C" NOT NULL,
    point text COLLATE "C" NOT NULL,
    state text NOT NULL DEFAULT 'waiting' CHECK (state IN ('waiting', 'sent', 'registered', 'refused')),
    is_asked_for boolean NOT NULL DEFAULT false,          -- it was handed over outside KSeF, and has no deadline
    attempt integer NOT NULL DEFAULT 1,
    setbacks integer NOT NULL DEFAULT 0,                  -- KSeF's own errors over it, in this attempt
    waiting_since timestamptz NOT NULL DEFAULT now(),
    issue_date date,
    seller_nip text,
    needs_xml boolean NOT NULL DEFAULT true,
    hash text,
    corrects_ksef_number text,                            -- as the XML names it
    certificate_link text,                                -- set once a copy is handed over offline
    session text COLLATE "C",
    duplicate_of text COLLATE "C",                        -- the number that KSeF says it has already
    ksef_number text COLLATE "C" CHECK ((ksef_number IS NOT NULL) = (state = 'registered')),
    link text,
    registered_at timestamptz,
    is_offline boolean,
    code text,                                            -- with reason: why it was refused, or its last setback
    reason text,
    xml bytea
) WITH (toast_tuple_target = 512);
CREATE INDEX ksef_documents_by_ksef_number ON ksef_documents (ksef_number) WHERE ksef_number IS NOT NULL;
CREATE INDEX ksef_documents_to_render ON ksef_documents (number) WHERE needs_xml;
CREATE INDEX ksef_documents_open ON ksef_documents (state, waiting_since) WHERE state <> 'registered';
CREATE INDEX ksef_documents_not_handed_over ON ksef_documents (waiting_since)
    WHERE state IN ('waiting', 'sent') AND certificate_link IS NULL AND NOT is_asked_for;
CREATE INDEX ksef_documents_in_session ON ksef_documents (session, hash) WHERE state = 'sent';
CREATE INDEX ksef_documents_by_receipt ON ksef_documents (session) WHERE state = 'registered';

CREATE FUNCTION refuse_new_registration() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'a registration in KSeF never changes' USING ERRCODE = 'integrity_constraint_violation';
END $$;
CREATE TRIGGER never_change BEFORE UPDATE OF ksef_number, hash ON ksef_documents FOR EACH ROW
    WHEN (OLD.state = 'registered' AND (OLD.ksef_number, OLD.hash) IS DISTINCT FROM (NEW.ksef_number, NEW.hash))
    EXECUTE FUNCTION refuse_new_registration();

CREATE TABLE ksef_sessions (
    reference text COLLATE "C" PRIMARY KEY,
    is_own boolean NOT NULL,                              -- otherwise a duplicate or a report named it
    known_since timestamptz NOT NULL,
    look_at timestamptz,                                  -- null once there is no more to fetch
    is_read boolean NOT NULL,                             -- its invoices' statuses
    next_page text
);
CREATE INDEX ksef_sessions_due ON ksef_sessions (look_at) WHERE look_at IS NOT NULL;
CREATE INDEX ksef_sessions_own ON ksef_sessions (known_since) WHERE is_own;

-- The UPO: the Ministry's signed receipt for a session, byte for byte.
CREATE TABLE ksef_receipts (
    session text COLLATE "C" REFERENCES ksef_sessions,
    page integer,
    body bytea NOT NULL,
    PRIMARY KEY (session, page)
);
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON ksef_receipts EXECUTE FUNCTION refuse_change();

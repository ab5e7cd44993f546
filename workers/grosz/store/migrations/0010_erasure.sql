-- Who erased, when and why. Nothing here tells whom.
CREATE TABLE erasures (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT now(),
    day date NOT NULL,                                    -- the billing day
    erased_by text NOT NULL,
    reason text NOT NULL,
    customers integer NOT NULL,
    contracts integer NOT NULL,
    documents integer NOT NULL,
    written_off numeric NOT NULL
);

-- Digests of the names of erased contracts, events and bank entries, by which a replay is known.
CREATE TABLE erased_names (
    digest uuid PRIMARY KEY,
    day date NOT NULL
);

-- `body` is the document's data as JSON, with nothing left of its buyer, contract or point.
CREATE TABLE erased_documents (
    number text COLLATE "C" PRIMARY KEY,
    erasure integer NOT NULL REFERENCES erasures,
    issue_date date NOT NULL,
    last_day date NOT NULL,
    is_correction boolean NOT NULL,
    body bytea NOT NULL
) WITH (toast_tuple_target = 512);

-- The journal's other postings. A debit is positive.
CREATE TABLE erased_postings (
    erasure integer NOT NULL REFERENCES erasures,
    voucher integer NOT NULL,
    day date NOT NULL,
    kind text NOT NULL,
    account text NOT NULL,
    amount numeric NOT NULL
);

CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON erasures EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON erased_names EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON erased_documents EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE OR TRUNCATE ON erased_postings EXECUTE FUNCTION refuse_change();

CREATE FUNCTION name_digest(name text) RETURNS uuid LANGUAGE sql STABLE
    AS $$ SELECT encode(substring(sha256(convert_to(name, 'UTF8')) FOR 16), 'hex')::uuid $$;

-- A row may go only once its contract is on record as erased, and a document only once its sums are kept.
CREATE FUNCTION refuse_change_but_erasure() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' AND EXISTS (SELECT FROM erased_names WHERE digest = name_digest('contract ' || OLD.contract)) THEN
        IF TG_TABLE_NAME = 'notices' THEN
            RETURN OLD;
        ELSIF EXISTS (SELECT FROM erased_documents WHERE number = OLD.number) THEN
            RETURN OLD;
        END IF;
    END IF;
    RAISE EXCEPTION 'issued % never change', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END $$;

DROP TRIGGER never_change ON documents;
DROP TRIGGER never_change ON notices;
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE ON documents FOR EACH ROW EXECUTE FUNCTION refuse_change_but_erasure();
CREATE TRIGGER never_change BEFORE UPDATE OR DELETE ON notices FOR EACH ROW EXECUTE FUNCTION refuse_change_but_erasure();
CREATE TRIGGER never_empty BEFORE TRUNCATE ON documents EXECUTE FUNCTION refuse_change();
CREATE TRIGGER never_empty BEFORE TRUNCATE ON notices EXECUTE FUNCTION refuse_change();

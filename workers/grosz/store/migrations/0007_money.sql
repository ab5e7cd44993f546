-- Whether a customer has any payment decides whether its invoices show a balance.
CREATE INDEX facts_of_payments ON facts (subject) WHERE type = 'payment.received';

ALTER TABLE documents
    ADD COLUMN to_pay numeric,
    ADD COLUMN raises_metered_use boolean NOT NULL DEFAULT false;

-- As of the contract's last review, where payments are fed. They are for the gauges.
ALTER TABLE contracts ADD COLUMN balance numeric, ADD COLUMN overdue numeric;

-- The facts that state or assign each bank entry. An entry and its reversal share a tie, and differ in is_out.
CREATE TABLE bank_facts (
    entry text COLLATE "C",
    id text COLLATE "C",
    source text COLLATE "C",
    is_out boolean,
    reference_tie text COLLATE "C",
    title_tie text COLLATE "C",
    PRIMARY KEY (entry, id, source)
);
CREATE INDEX bank_facts_by_reference ON bank_facts (reference_tie, is_out);
CREATE INDEX bank_facts_by_title ON bank_facts (title_tie, is_out);

CREATE TABLE due_entries (
    name text COLLATE "C" PRIMARY KEY,
    marked_by xid8 NOT NULL DEFAULT pg_current_xact_id()
) WITH (autovacuum_vacuum_scale_factor = 0.05);

-- Where each entry's money is, as its facts last gave it. One that is voided, or yet to count, has no day.
CREATE TABLE bank_entries (
    name text COLLATE "C" PRIMARY KEY,
    day date,
    payer_account text COLLATE "C",
    amount numeric NOT NULL CHECK (amount = booked + waiting + not_a_customers + reversed),
    booked numeric NOT NULL,
    waiting numeric NOT NULL,
    not_a_customers numeric NOT NULL,
    reversed numeric NOT NULL,
    why text,
    counterpart text COLLATE "C",
    wake_on date NOT NULL
);
CREATE INDEX bank_entries_by_day ON bank_entries (day);
CREATE INDEX bank_entries_waiting ON bank_entries (day, name) WHERE waiting <> 0;
CREATE INDEX bank_entries_by_wake ON bank_entries (wake_on) WHERE wake_on < '2200-01-01';
CREATE INDEX bank_entries_by_payer ON bank_entries (payer_account, day) WHERE booked > 0;

CREATE TABLE bookings (
    entry text COLLATE "C",
    position integer,
    contract text COLLATE "C" NOT NULL,
    day date NOT NULL,
    amount numeric NOT NULL,
    invoices text[] NOT NULL,
    strangers text[] NOT NULL,                            -- other contracts' invoices that the title names
    counts_from date NOT NULL,
    PRIMARY KEY (entry, position)
);
CREATE INDEX bookings_by_contract ON bookings (contract);

-- Whatever any signing has said by which a transfer could name its contract: the id and other systems' invoices
-- in letters and digits, the payer number after "#", and, for suggestions only, the customer's name after "!".
CREATE TABLE payment_keys (
    key text COLLATE "C",
    contract text COLLATE "C",
    PRIMARY KEY (key, contract)
);
CREATE TABLE payment_key_lengths (length integer PRIMARY KEY);

INSERT INTO payment_keys SELECT DISTINCT key, subject FROM facts, unnest(ARRAY[
    upper(regexp_replace(subject, '[^0-9A-Za-z]', '', 'g')),
    '#' || substring(subject FROM '^0*([0-9]+)$'),
    (
        SELECT '!' || left(string_agg(word, ' ' ORDER BY word COLLATE "C"), 200) FROM regexp_split_to_table(upper(
            translate(convert_from(body, 'UTF8')::json #>> '{data,customer,name}', 'ąćęłńóśźżĄĆĘŁŃÓŚŹŻ', 'acelnoszzACELNOSZZ')
            COLLATE "C"
        ), '[^0-9A-Z]+') AS word WHERE word <> ''
    )
]) AS key WHERE type = 'contract.signed' AND key IS NOT NULL;
INSERT INTO payment_key_lengths SELECT DISTINCT length(key) FROM payment_keys WHERE key >= '0';

-- What entries name that does not exist yet.
CREATE TABLE awaited_keys (
    entry text COLLATE "C",
    key text COLLATE "C",
    PRIMARY KEY (entry, key)
);
CREATE INDEX awaited_keys_by_key ON awaited_keys (key);

CREATE TABLE awaited_documents (
    entry text COLLATE "C",
    series text,
    serial integer,
    PRIMARY KEY (entry, series, serial)
);
CREATE INDEX awaited_documents_by_serial ON awaited_documents (series, serial);

-- The entries whose day or document has come. Numbers have no gaps, so a counter tells which documents exist,
-- and a biller need not look for those who wait.
CREATE VIEW woken_entries AS
    SELECT name FROM bank_entries WHERE wake_on < '2200-01-01' AND wake_on <= (SELECT day FROM fleet)
    UNION ALL
    SELECT entry FROM counters, LATERAL (
        SELECT entry FROM awaited_documents WHERE series = counters.series AND serial <= counters.last OFFSET 0
    ) AS awaiting;

-- An invoice that replaces one to the wrong buyer is a later revision of its period, and corrects nothing.
ALTER TABLE documents
    DROP CONSTRAINT documents_check1,
    ADD CONSTRAINT first_is_an_invoice CHECK (revision > 0 OR corrects IS NULL) NOT VALID,
    ADD COLUMN is_restated boolean NOT NULL DEFAULT false;   -- a restatement or a termination called for it
CREATE INDEX documents_restated ON documents (issue_date) WHERE is_restated;

-- A series that is taken over from another system starts above 1.
ALTER TABLE counters ADD COLUMN first integer NOT NULL DEFAULT 1;

-- A void is stored as a contract's fact, and is also read with the point or the price that it names.
CREATE INDEX facts_voids ON facts (subject) WHERE type = 'event.voided';

-- Which of the rulebook's tables its points will need, as JSON. Its next review fills it in.
ALTER TABLE contracts ADD COLUMN needs text COLLATE "C";

CREATE TABLE dated_ahead (
    id text COLLATE "C",
    source text COLLATE "C",
    subject text COLLATE "C" NOT NULL,
    type text NOT NULL,
    day date NOT NULL,
    PRIMARY KEY (id, source)
);

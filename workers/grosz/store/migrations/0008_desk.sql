-- Search. Words are folded in Python, so no extension and no collation has a say.
CREATE TABLE search_words (
    word text COLLATE "C" NOT NULL,
    contract text COLLATE "C" NOT NULL,
    names text COLLATE "C" NOT NULL,                      -- on a name's word: all such words, each after a space
    PRIMARY KEY (word, contract) INCLUDE (names)
);
CREATE INDEX search_words_by_contract ON search_words (contract);

-- Contracts whose words are to be worked out again. Rows are only added and removed, so none can be missed.
CREATE TABLE search_backlog (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    contract text COLLATE "C" NOT NULL
);
INSERT INTO search_backlog (contract) SELECT DISTINCT contract FROM supplies;

CREATE TABLE desk_sessions (
    digest bytea PRIMARY KEY,                             -- of the cookie, which is not kept
    name text NOT NULL,
    role text NOT NULL,
    ends_at timestamptz NOT NULL
);

-- Who saw and did what.
CREATE TABLE desk_record (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    name text COLLATE "C" NOT NULL,
    role text,
    deed text NOT NULL,
    subject text COLLATE "C",
    detail text,
    draft uuid
);
CREATE INDEX desk_record_by_name ON desk_record (name, id);
CREATE INDEX desk_record_by_subject ON desk_record (subject, id) WHERE subject IS NOT NULL;
CREATE TRIGGER never_change BEFORE UPDATE OR TRUNCATE ON desk_record EXECUTE FUNCTION refuse_change();

-- An action as it was typed. Once confirmed it never changes, and keeps the preview that was agreed to.
CREATE TABLE desk_drafts (
    id uuid PRIMARY KEY,
    action text NOT NULL,
    about text NOT NULL,                                  -- JSON, like `typed` and `preview`
    typed text NOT NULL,
    author text NOT NULL,
    file_name text,
    file bytea,
    made_at timestamptz NOT NULL DEFAULT now(),
    confirmed_at timestamptz,
    content text,                                         -- a digest that two equal actions share
    preview text
);
CREATE INDEX desk_drafts_open ON desk_drafts (made_at) WHERE confirmed_at IS NULL;
CREATE INDEX desk_drafts_by_content ON desk_drafts (content, confirmed_at) WHERE content IS NOT NULL;

-- Confirmed events that may not be facts yet. Previews count them in.
CREATE TABLE desk_events (
    draft uuid NOT NULL REFERENCES desk_drafts,
    subject text COLLATE "C" NOT NULL,
    source text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    sent bigint NOT NULL,
    is_shared boolean NOT NULL,
    body bytea NOT NULL
);
CREATE INDEX desk_events_by_subject ON desk_events (subject);
CREATE INDEX desk_events_by_draft ON desk_events (draft);

CREATE INDEX documents_by_issue_date ON documents (issue_date) INCLUDE (revision, gross);
CREATE INDEX contracts_stuck ON contracts (id) WHERE waiting > 0 OR fault IS NOT NULL;

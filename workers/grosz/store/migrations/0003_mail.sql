ALTER TABLE mailings
    ADD document text COLLATE "C",                        -- its number, where the event is one
    ADD reports integer NOT NULL DEFAULT 1;               -- how often it has ended, which numbers the mailer's reports
CREATE INDEX mailings_failed ON mailings (handled_at) WHERE status = 'failed';
UPDATE mailings SET document = number FROM documents
    WHERE status = 'failed' AND mailings.id = substring(encode(substring(body FOR 100), 'escape') FROM '"id":"(\w+)"');

-- Mail that the server has not taken, through no fault of its own. Its row in `mailings` says why.
CREATE TABLE waiting_mail (
    id text COLLATE "C" PRIMARY KEY,
    position bigint GENERATED ALWAYS AS IDENTITY,
    waiting_since timestamptz NOT NULL DEFAULT clock_timestamp(),
    try_at timestamptz NOT NULL DEFAULT 'epoch',          -- what was never tried goes first
    news text COLLATE "C",                                -- a later mail with the same news replaces this one
    body bytea NOT NULL
);
CREATE INDEX waiting_mail_in_turn ON waiting_mail (try_at, position);
CREATE INDEX waiting_mail_by_news ON waiting_mail (news) WHERE news IS NOT NULL;

-- Those that were acted on. Their mailbox is only read, so they are met again.
CREATE TABLE bounces (
    digest text COLLATE "C" PRIMARY KEY
);

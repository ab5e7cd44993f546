-- What Kafka held from first_offset up to next_offset when it was read or written. If that changes, so has the log.
CREATE TABLE landmarks (
    topic text,
    partition integer,
    next_offset bigint,
    first_offset bigint,
    digest bigint,                                        -- of the one record there; 0 for none
    is_checked boolean NOT NULL DEFAULT false,
    PRIMARY KEY (topic, partition, next_offset, first_offset, digest)
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

-- What Kafka lost. A log was `rewound` after these offsets were read or written; or they were deleted `unread` by the
-- database, or `missed` by a consumer of output.
CREATE TABLE losses (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('rewound', 'unread', 'missed')),
    topic text NOT NULL,
    partition integer NOT NULL,
    first_offset bigint NOT NULL,
    next_offset bigint NOT NULL,
    role text,                                            -- that consumer
    recovered bigint NOT NULL DEFAULT 0,                  -- events that `published` made up for
    found_at timestamptz NOT NULL DEFAULT now(),
    followed_by text[] NOT NULL DEFAULT '{}',             -- the roles whose groups have been rewound too
    accepted_at timestamptz,
    accepted_by text,
    accepted_because text,
    CHECK (num_nulls(accepted_at, accepted_by, accepted_because) IN (0, 3))
);
CREATE INDEX losses_open ON losses (id) WHERE accepted_at IS NULL;
CREATE INDEX losses_by_place ON losses (topic, partition, first_offset);

-- A consumer of output is owed what was published since it first ran.
CREATE TABLE consumers (
    role text PRIMARY KEY,
    first_ran_at timestamptz NOT NULL DEFAULT now()
);

ALTER TABLE outbox
    ADD COLUMN event_id text COLLATE "C",
    ADD COLUMN refusal text,                              -- why Kafka would not take this one event
    ADD COLUMN retry_at timestamptz;
CREATE INDEX outbox_refused ON outbox (id) WHERE refusal IS NOT NULL;

-- Outbox rows that Kafka has taken, and where. A document's or a notice's body is in its own table.
CREATE TABLE published (
    id bigint NOT NULL,
    kafka_offset bigint NOT NULL,
    published_at timestamptz NOT NULL DEFAULT now(),
    partition integer NOT NULL,
    topic text COLLATE "C" NOT NULL,
    key text NOT NULL,
    document text COLLATE "C",
    event_id text COLLATE "C",
    body bytea
);
CREATE INDEX published_by_place ON published (topic, partition, kafka_offset);
CREATE INDEX published_to_forget ON published (published_at) WHERE document IS NULL AND topic <> 'billing.prices';

-- A run's export, packed as its `body` is.
ALTER TABLE facts ADD COLUMN export bytea;

-- What a deposit paid of the document. On a correction it is the difference.
ALTER TABLE documents ADD COLUMN deposit_used numeric;

-- A prosumer's deposits and store after each period, as the facts gave them when the point was last reconciled.
-- It spares the biller a walk from the first period, and is what `grosz report` sums. No bill depends on it.
CREATE TABLE carried (
    point text COLLATE "C",
    last_day date,
    contract text COLLATE "C",
    body bytea NOT NULL,
    PRIMARY KEY (point, last_day, contract)
);

-- The change is of spot prices, which concern no period that is still open.
ALTER TABLE sweeps ADD COLUMN is_spot boolean NOT NULL DEFAULT false;
ALTER TABLE shared_values ADD COLUMN is_spot boolean NOT NULL DEFAULT false;

-- Version 1 of the standalone platform's database. It is released: change it by adding a step.

-- An id is never used again, so a reader can go on from the last one that it saw.
CREATE TABLE inbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    arrival INTEGER NOT NULL,       -- the daemon's name for it, which a repeated hand-over shares
    replaces TEXT,                  -- SIM, replace type and sender, if it has a replace type
    message TEXT NOT NULL           -- JSON, as `smsctl inbox --json` prints it
);
CREATE INDEX inbox_by_arrival ON inbox (arrival);
CREATE UNIQUE INDEX inbox_by_replace_type ON inbox (replaces) WHERE replaces IS NOT NULL;

CREATE TABLE sent (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    message INTEGER NOT NULL UNIQUE, -- the daemon's name for it
    package TEXT NOT NULL,
    sim INTEGER NOT NULL,
    destination TEXT NOT NULL,
    finished INTEGER NOT NULL,       -- seconds since 1970
    body TEXT NOT NULL,
    failed INTEGER NOT NULL
);

CREATE TABLE voicemail (sim INTEGER PRIMARY KEY, count INTEGER NOT NULL);

CREATE TABLE premium_consent (package TEXT PRIMARY KEY, consent INTEGER NOT NULL) WITHOUT ROWID;

CREATE TABLE mms_size (
    id INTEGER PRIMARY KEY,
    location TEXT NOT NULL,
    transaction_id TEXT NOT NULL,
    size INTEGER NOT NULL
);

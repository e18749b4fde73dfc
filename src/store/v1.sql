-- Times are microseconds since 1970, unless a column says otherwise.

-- Messages being sent.
CREATE TABLE outgoing (
    id INTEGER PRIMARY KEY,
    accepted INTEGER NOT NULL,
    phase TEXT NOT NULL,
    concat_reference INTEGER NOT NULL,
    slot INTEGER NOT NULL,
    subscription INTEGER NOT NULL,
    uid INTEGER NOT NULL,
    package TEXT NOT NULL,
    destination TEXT NOT NULL,
    smsc TEXT,
    kind TEXT NOT NULL,         -- text, parts or data
    port INTEGER,
    content BLOB NOT NULL,      -- UTF-16LE; each of several parts follows its count of units
    wants_report BLOB NOT NULL, -- an octet a part
    priority INTEGER,
    validity_minutes INTEGER,
    expect_more INTEGER NOT NULL,
    app_message_id INTEGER NOT NULL,
    default_app INTEGER NOT NULL,
    legacy_results INTEGER NOT NULL,
    emergency INTEGER NOT NULL,
    emergency_over_ims INTEGER NOT NULL,
    emergency_callback_mode INTEGER NOT NULL,
    premium TEXT NOT NULL,
    carrier_service INTEGER NOT NULL,
    record TEXT,                -- null for none, empty for a new row, or a row's URI
    languages INTEGER NOT NULL,
    cdma_ascii INTEGER NOT NULL,
    rate_parts INTEGER,
    rate_window INTEGER,        -- milliseconds
    ims_retries INTEGER,        -- these three are null together
    ims_retries_over_ims INTEGER,
    ims_retry_pause INTEGER     -- milliseconds
);

-- Those of their parts that have been tried.
CREATE TABLE tracker (
    message INTEGER NOT NULL,
    part INTEGER NOT NULL,
    stage TEXT NOT NULL,
    result INTEGER,
    error_code INTEGER,
    outcome_unknown INTEGER NOT NULL,
    format TEXT NOT NULL,
    reference INTEGER,
    retries INTEGER NOT NULL,
    used_ims_service INTEGER NOT NULL,
    fell_back INTEGER NOT NULL,
    PRIMARY KEY (message, part)
) WITHOUT ROWID;

-- Sent parts that await a status report.
CREATE TABLE wait (
    message INTEGER NOT NULL,
    part INTEGER NOT NULL,
    subscription INTEGER NOT NULL,
    format TEXT NOT NULL,
    reference INTEGER NOT NULL,
    recipient TEXT NOT NULL,
    since INTEGER NOT NULL,
    PRIMARY KEY (message, part)
) WITHOUT ROWID;

-- Status reports that the platform has yet to fire.
CREATE TABLE report (
    id INTEGER PRIMARY KEY,
    message INTEGER NOT NULL,
    part INTEGER NOT NULL,
    format TEXT NOT NULL,
    status INTEGER NOT NULL,
    pdu BLOB NOT NULL
);

-- Incoming parts that have yet to be handed over.
CREATE TABLE incoming (
    id INTEGER PRIMARY KEY,
    first_of_set INTEGER NOT NULL,
    slot INTEGER NOT NULL,
    subscription INTEGER NOT NULL,
    arrived INTEGER NOT NULL,
    format TEXT NOT NULL,
    pdu BLOB NOT NULL,
    reused_at INTEGER           -- seconds, by the service centre's clock
);

-- Hashes of what has arrived, to know a repeat.
CREATE TABLE seen (
    id INTEGER PRIMARY KEY,
    fingerprint INTEGER NOT NULL,
    until INTEGER NOT NULL
);

-- Each SIM's next references.
CREATE TABLE sim (
    slot INTEGER PRIMARY KEY,
    message_reference INTEGER NOT NULL,
    concat_reference INTEGER NOT NULL,
    cdma_message_id INTEGER NOT NULL
);

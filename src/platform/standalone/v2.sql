-- Version 2 adds two tables.

-- The received messages for which the --on-receive program has yet to succeed.
-- A row has its own copy of the message, so that emptying the inbox does not skip the program.
CREATE TABLE hook_run (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox_id INTEGER,               -- null for a class 0 message that went to a follower
    message TEXT NOT NULL,          -- JSON, as `smsctl inbox --json` prints it
    has_failed INTEGER NOT NULL DEFAULT 0
);

-- Why a text failed. It is written as a part fails, which may be before the text has its row in `sent`.
CREATE TABLE send_failure (
    message INTEGER PRIMARY KEY,    -- the daemon's name for the text
    part INTEGER NOT NULL,          -- the first part that failed, from 1
    result INTEGER NOT NULL,        -- that part's result code
    outcome_unknown INTEGER NOT NULL
);

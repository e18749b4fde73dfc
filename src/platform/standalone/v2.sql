-- Version 2 adds the received messages for which the --on-receive program has yet to succeed.

-- A row has its own copy of the message, so that emptying the inbox does not skip the program.
CREATE TABLE hook_run (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox_id INTEGER,               -- null for a class 0 message that went to a follower
    message TEXT NOT NULL,          -- JSON, as `smsctl inbox --json` prints it
    has_failed INTEGER NOT NULL DEFAULT 0
);

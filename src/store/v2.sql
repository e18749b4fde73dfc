-- From this version on, a time is a count of microseconds that setting the date does not move.
-- It goes on from the times of version 1.

-- At most one row, which ties those times to one boot's uptime and to the date.
CREATE TABLE timeline (
    id INTEGER PRIMARY KEY,
    boot INTEGER,                  -- the kernel's boot id, folded to 64 bits
    booted INTEGER NOT NULL,       -- the time at uptime zero
    date_offset INTEGER NOT NULL,  -- the date less the time
    measured INTEGER NOT NULL,
    gap_ended INTEGER,             -- these two are null together
    date_offset_before_gap INTEGER,
    resumed_by_date INTEGER        -- set if only the date said how long the last reboot took
);

-- When each SIM last sent a part while others were waiting.
CREATE TABLE last_sent (
    slot INTEGER PRIMARY KEY,
    sent INTEGER NOT NULL
);

-- Hashes of the parts of the latest long messages, to know a sender's retry of one.
CREATE TABLE joined_part (
    id INTEGER PRIMARY KEY,
    joined INTEGER NOT NULL,
    concat_key INTEGER NOT NULL,
    content INTEGER NOT NULL,
    date INTEGER NOT NULL          -- seconds, by the service centre's clock
);

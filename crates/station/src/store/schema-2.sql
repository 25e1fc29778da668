-- The outbox: each command to a vehicle, from before it is sent.
CREATE TABLE command (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    imei      INTEGER NOT NULL,
    file_name TEXT NOT NULL UNIQUE,   -- of its attachment, which the gateway's notice repeats
    is_open   INTEGER NOT NULL,       -- it is held, or in flight
    since     INTEGER NOT NULL,       -- when the station learnt of its present state
    record    TEXT NOT NULL           -- JSON: its vehicle, its bytes, its state and its steps
) STRICT;
CREATE INDEX command_by_modem ON command (imei);
CREATE INDEX command_open ON command (imei) WHERE is_open;
CREATE INDEX command_by_time ON command (since);

-- What admitted mail says of any command, ours or not.
CREATE TABLE evidence (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    imei      INTEGER NOT NULL,
    time      INTEGER NOT NULL,       -- by the gateway's clock
    stored_at INTEGER NOT NULL,
    sign      TEXT NOT NULL,          -- JSON: a notice, a delivery, an echo or a count
    standing  TEXT NOT NULL,          -- new, spent, idle or foreign
    remainder TEXT,                   -- of an echo, what no command of ours explains
    UNIQUE (imei, time, sign)
) STRICT;
CREATE INDEX evidence_by_standing ON evidence (standing, time);

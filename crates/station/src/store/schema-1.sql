-- Times are Unix seconds, UTC.

CREATE TABLE mailbox (
    name          TEXT PRIMARY KEY,
    cursor        TEXT,               -- JSON: UIDVALIDITY, UID, and the UIDs set aside
    last_contact  INTEGER,
    trouble       TEXT,
    trouble_since INTEGER,
    login_refused INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE mail (
    id        INTEGER PRIMARY KEY,
    stored_at INTEGER NOT NULL,
    received  INTEGER NOT NULL,       -- by its own headers, but no later than stored_at
    mailbox   TEXT,                   -- NULL if imported
    sender    TEXT NOT NULL,
    subject   TEXT NOT NULL,
    problem   TEXT,                   -- notice, unrecognised, refused or other
    reason    TEXT,
    digest    BLOB,                   -- only with a problem, where no session tells a repeat
    bare      INTEGER NOT NULL,       -- raw is an attachment alone, and subject its name
    raw       BLOB                    -- NULL for refused and other mail
) STRICT;
CREATE INDEX mail_with_problem ON mail (problem, digest) WHERE problem IS NOT NULL;

CREATE TABLE session (
    id            INTEGER PRIMARY KEY,
    mail_id       INTEGER NOT NULL,
    outcome       TEXT NOT NULL,      -- pending, archived, repeat, held or parked
    cause         TEXT,               -- why it is held, or could not be decoded
    file_id       INTEGER,
    day           INTEGER NOT NULL,   -- of the session, since 1970
    imei          INTEGER NOT NULL,
    momsn         INTEGER NOT NULL,
    mtmsn         INTEGER NOT NULL,
    time          INTEGER NOT NULL,
    counts_at     INTEGER NOT NULL,   -- the time, or that of storing if the time is impossible
    received      INTEGER NOT NULL,
    status        INTEGER NOT NULL,
    latitude_deg  REAL,
    longitude_deg REAL,
    cep_radius_km INTEGER,
    bare          INTEGER NOT NULL,   -- known only from a file, whose time it has
    damage        TEXT,
    payload       BLOB NOT NULL
) STRICT;
CREATE INDEX session_by_mail ON session (mail_id);
CREATE INDEX session_by_day ON session (day, imei, momsn);
CREATE INDEX session_bare ON session (imei, momsn) WHERE bare;
CREATE INDEX session_by_file ON session (file_id) WHERE file_id IS NOT NULL;
CREATE INDEX session_unfiled ON session (outcome) WHERE file_id IS NULL;
CREATE INDEX session_troubled ON session (outcome) WHERE cause IS NOT NULL OR damage IS NOT NULL;

CREATE TABLE file (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    folder      TEXT NOT NULL,        -- the mission, or 'unassigned'
    number      INTEGER NOT NULL,     -- the serial number, or the IMEI
    own_folder  TEXT,                 -- the mission's archive_dir, for when its file is gone
    length      INTEGER NOT NULL,     -- of all that the file must hold
    checksum    INTEGER NOT NULL,     -- CRC-32 of the same
    synced      INTEGER NOT NULL,     -- the tail starts here
    stamp       TEXT NOT NULL,        -- its MOD line, or ''
    calibration TEXT NOT NULL,        -- the block last written
    fingerprint INTEGER NOT NULL,     -- of the settings that it was written under
    stale       TEXT,                 -- why a rebuild may change it
    diverged    INTEGER NOT NULL,     -- somebody else has changed it
    to_rebuild  INTEGER NOT NULL,
    renaming    INTEGER,              -- a rebuilt copy awaits its rename; the backup's number
    UNIQUE (folder, number)
) STRICT;

-- What follows from a file's sessions: its vehicle's health, and which pieces wait.
CREATE TABLE summary (
    file_id   INTEGER PRIMARY KEY,
    settle_at INTEGER,
    state     TEXT NOT NULL           -- JSON
) STRICT;
CREATE INDEX summary_to_settle ON summary (settle_at) WHERE settle_at IS NOT NULL;

-- Bytes that are committed, and not yet known to be durable in their file.
CREATE TABLE tail (
    file_id INTEGER NOT NULL,
    start   INTEGER NOT NULL,
    bytes   BLOB NOT NULL,
    UNIQUE (file_id, start)
) STRICT;

-- The whole messages that a file holds. The dive leads, so that a file's keys mostly rise.
CREATE TABLE printed (
    file_id INTEGER NOT NULL,
    dive    INTEGER NOT NULL,
    digest  BLOB NOT NULL,
    PRIMARY KEY (file_id, dive, digest)
) STRICT, WITHOUT ROWID;

-- What another program began a file with, and the sessions in that.
CREATE TABLE inherited (
    file_id INTEGER NOT NULL,
    start   INTEGER NOT NULL,
    bytes   BLOB NOT NULL,
    UNIQUE (file_id, start)
) STRICT;
CREATE TABLE inherited_session (
    file_id  INTEGER NOT NULL,
    imei     INTEGER NOT NULL,
    momsn    INTEGER NOT NULL,
    valid    INTEGER NOT NULL,
    bytes    INTEGER NOT NULL,
    time     INTEGER NOT NULL,
    PRIMARY KEY (file_id, imei, momsn, valid, bytes, time)
) STRICT, WITHOUT ROWID;

-- Sessions that a diverged file has and the store has not, as after a backup is restored.
CREATE TABLE session_ahead (
    file_id INTEGER NOT NULL,
    imei    INTEGER NOT NULL,
    momsn   INTEGER NOT NULL,
    time    INTEGER NOT NULL
) STRICT;
CREATE INDEX session_ahead_by_file ON session_ahead (file_id, imei, momsn);

CREATE TABLE note (
    id            INTEGER PRIMARY KEY,
    folder        TEXT NOT NULL,
    number        INTEGER NOT NULL,
    time          INTEGER NOT NULL,
    text          TEXT NOT NULL,
    after_session INTEGER             -- the last session stored when it was written; NULL until then
) STRICT;

-- A rebuild that a command has asked for, and what came of it.
CREATE TABLE request (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    stage  TEXT NOT NULL,             -- asked, begun, done or failed
    report TEXT NOT NULL DEFAULT ''
) STRICT;

CREATE TABLE modem (
    imei     INTEGER PRIMARY KEY,
    has_gaps INTEGER NOT NULL,
    counter  TEXT NOT NULL            -- JSON: its first and last MOMSN, and those that are missing
) STRICT;

-- The concerns that an operator has seen. A row goes when its concern clears.
CREATE TABLE acknowledgement (
    key  TEXT PRIMARY KEY,
    time INTEGER NOT NULL
) STRICT;

-- Among others, 'alerts': what has been told, and what waits to be sent.
CREATE TABLE setting (
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT;

-- Messages that come by DirectIP or to a webhook. Their listener's name is in mail.mailbox.

ALTER TABLE mail ADD COLUMN route TEXT;   -- directip, rockblock or cloudloop; NULL for the rest

-- What a listener or a mailbox has brought. It is kept only while the station has a listener.
CREATE TABLE traffic (
    source       TEXT PRIMARY KEY,
    messages     INTEGER NOT NULL,
    last_message INTEGER NOT NULL,
    passed_at    INTEGER,             -- since then another source has had sessions that it lacks
    passed_by    TEXT
) STRICT;

-- The latest session that each source has brought of each modem.
CREATE TABLE modem_source (
    imei         INTEGER NOT NULL,
    source       TEXT NOT NULL,
    last_session INTEGER NOT NULL,
    PRIMARY KEY (imei, source)
) STRICT, WITHOUT ROWID;

CREATE TABLE listener (
    name                TEXT PRIMARY KEY,
    trouble             TEXT,         -- why its port is not open
    refusals            INTEGER NOT NULL DEFAULT 0,
    refusal             TEXT,         -- the latest
    refusal_time        INTEGER,
    sender_refusal      TEXT,         -- the latest of a caller that had the address or the secret
    sender_refusal_time INTEGER
) STRICT;

-- What each message tells of each dive, from which trends and reports follow.
CREATE TABLE vitals (
    file_id  INTEGER NOT NULL,
    sent     INTEGER NOT NULL,
    checksum INTEGER NOT NULL,        -- CRC-32 of the report, which tells those of one second apart
    report   TEXT NOT NULL,           -- JSON
    UNIQUE (file_id, sent, checksum)  -- rows in this order would cost a large fleet a page each
) STRICT;

-- Set while some of a file's mail has no row above, as in a store that has just been migrated.
ALTER TABLE summary ADD COLUMN lacks_vitals INTEGER NOT NULL DEFAULT 1;
ALTER TABLE summary ADD COLUMN trends TEXT;   -- JSON: what its vitals showed; NULL for nothing
ALTER TABLE summary ADD COLUMN is_judged INTEGER NOT NULL DEFAULT 0;   -- trends is up to date

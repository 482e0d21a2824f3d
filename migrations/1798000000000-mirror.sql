-- A document whose "served_at" is NULL has been served since before any loss.
ALTER TABLE documents
  ADD part_id text,
  ADD repeated boolean NOT NULL DEFAULT false,
  ADD served_at timestamptz;

-- "gaps" is NULL until a sync has ended with the source's present config.
ALTER TABLE sources
  ADD reload_every text,
  ADD gaps jsonb,
  ADD complete_at timestamptz,
  ADD stale boolean NOT NULL DEFAULT false,
  ADD listing_baseline timestamptz,
  ADD snapshot_baseline timestamptz;
UPDATE sources SET reload_every = CASE WHEN type = 'gmail' THEN '7d' ELSE '24h' END;

-- A source that never deletes has nothing to hold.
WITH keeping AS (
  UPDATE sources SET held_count = 0
  WHERE coalesce(deletion ->> 'mode' = 'never', windowed) RETURNING id)
DELETE FROM absences WHERE source_id IN (SELECT id FROM keeping);

ALTER TABLE absences
  ADD state text NOT NULL DEFAULT 'absent',
  ADD approved_at timestamptz;
UPDATE absences SET state = 'approved', approved_at = now() WHERE approved;
UPDATE absences SET state = 'held'
WHERE NOT approved AND source_id IN (SELECT id FROM sources WHERE held_count > 0);
ALTER TABLE absences DROP approved;
UPDATE sources s SET held_count = (SELECT count(*) FROM absences WHERE source_id = s.id AND state = 'held')
WHERE held_count > 0;

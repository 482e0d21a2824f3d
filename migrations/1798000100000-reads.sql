-- Who may spend a config's single-use token. A row, unlike a lock, needs no connection while the
-- provider answers. The id is a source's or a consent's.
CREATE TABLE config_leases (
  id uuid PRIMARY KEY,
  holder uuid NOT NULL,
  expires_at timestamptz NOT NULL
);

-- PostgreSQL cannot read the middle of a compressed value, so the chunks of a text over 64 KiB are
-- also kept one to a row. Triggers keep them equal to "texts".
CREATE TABLE large_text_chunks (
  document_id uuid NOT NULL,
  position integer NOT NULL,
  id uuid NOT NULL,
  bytes integer NOT NULL,
  span jsonb NOT NULL,
  body bytea NOT NULL,
  PRIMARY KEY (document_id, position)
);
CREATE INDEX large_text_chunks_by_id ON large_text_chunks (id);

CREATE FUNCTION store_large_text_chunks(source texts) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  markdown bytea := convert_to(source.markdown, 'UTF8');
BEGIN
  INSERT INTO large_text_chunks (document_id, position, id, bytes, span, body)
  SELECT source.document_id, number - 1, s.id, s."end" - s.start + octet_length(span::text), span,
         substring(markdown FROM s.start + 1 FOR s."end" - s.start)
  FROM jsonb_array_elements(source.chunks) WITH ORDINALITY AS c (span, number),
       jsonb_to_record(span) AS s (id uuid, start integer, "end" integer);
END $$;

CREATE FUNCTION follow_large_text() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM large_text_chunks WHERE document_id = OLD.document_id;
  IF octet_length(NEW.markdown) > 65536 THEN
    PERFORM store_large_text_chunks(NEW);
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER large_text_inserted AFTER INSERT ON texts FOR EACH ROW
WHEN (octet_length(NEW.markdown) > 65536)
EXECUTE FUNCTION follow_large_text();

CREATE TRIGGER large_text_updated AFTER UPDATE OF markdown, chunks ON texts FOR EACH ROW
WHEN (octet_length(OLD.markdown) > 65536 OR octet_length(NEW.markdown) > 65536)
EXECUTE FUNCTION follow_large_text();

CREATE TRIGGER large_text_deleted AFTER DELETE ON texts FOR EACH ROW
WHEN (octet_length(OLD.markdown) > 65536)
EXECUTE FUNCTION follow_large_text();

SELECT count(store_large_text_chunks(texts)) FROM texts WHERE octet_length(markdown) > 65536;

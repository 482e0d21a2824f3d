-- PostgreSQL compresses slowly, and cannot read the middle of a compressed value. So the service
-- compresses a text over 64 KiB itself, in blocks, and stores its chunks one to a row. Its row in
-- "texts" has no Markdown and no chunks, and gives its size.
DROP FUNCTION IF EXISTS store_large_text_chunks, follow_large_text CASCADE;
DROP TABLE IF EXISTS large_text_chunks;

ALTER TABLE texts
  ALTER markdown DROP NOT NULL,
  ADD bytes_in_blocks integer;

CREATE TABLE text_blocks (
  document_id uuid NOT NULL,
  number integer NOT NULL,
  body bytea NOT NULL,
  PRIMARY KEY (document_id, number)
);
ALTER TABLE text_blocks ALTER body SET STORAGE EXTERNAL;

CREATE TABLE large_text_chunks (
  document_id uuid NOT NULL,
  id uuid NOT NULL,
  position integer NOT NULL,
  start integer NOT NULL,
  length integer NOT NULL,
  details text NOT NULL,
  PRIMARY KEY (document_id, id)
);
CREATE INDEX large_text_chunks_by_position ON large_text_chunks (document_id, position);

-- Unlike a foreign key, this costs a small text nothing.
CREATE FUNCTION delete_text_blocks() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM text_blocks WHERE document_id = OLD.document_id;
  DELETE FROM large_text_chunks WHERE document_id = OLD.document_id;
  RETURN NULL;
END $$;

CREATE TRIGGER large_text_replaced AFTER UPDATE OF markdown OR DELETE ON texts FOR EACH ROW
WHEN (OLD.markdown IS NULL)
EXECUTE FUNCTION delete_text_blocks();

-- Large texts that are stored whole stay readable, and workers move them into blocks one by one.
CREATE INDEX texts_to_split ON texts (document_id) WHERE octet_length(markdown) > 65536;

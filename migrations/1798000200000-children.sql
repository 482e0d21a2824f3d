-- A source from before these settings goes on without OCR, and opens no archives.
ALTER TABLE sources
  ADD extraction jsonb NOT NULL DEFAULT '{"ocr": "off", "languages": ["eng"], "archives": false}';
ALTER TABLE sources ALTER extraction DROP DEFAULT;

ALTER TABLE documents
  ADD parent_id uuid,
  ADD warnings jsonb NOT NULL DEFAULT '[]';
CREATE INDEX documents_by_parent ON documents (parent_id) WHERE parent_id IS NOT NULL;

-- A parent is retried while its children are not all stored, though it is ready itself.
CREATE INDEX documents_to_retry ON documents (source_id, left(key, 256), id)
  WHERE encrypted_retry IS NOT NULL;

-- A source from before these settings goes on without OCR, and opens no archives.
ALTER TABLE sources
  ADD extraction jsonb NOT NULL DEFAULT '{"ocr": "off", "languages": ["eng"], "archives": false}';
ALTER TABLE sources ALTER extraction DROP DEFAULT;

ALTER TABLE documents
  ADD parent_id uuid,
  ADD warnings jsonb NOT NULL DEFAULT '[]';
CREATE INDEX documents_by_parent ON documents (parent_id) WHERE parent_id IS NOT NULL;

-- Version 0 is that of the readers of 0.1.0.
ALTER TABLE documents
  ADD reader_version integer NOT NULL DEFAULT 0,
  ADD needs_reindex boolean NOT NULL DEFAULT false;
CREATE INDEX documents_needing_reindex ON documents (source_id) WHERE needs_reindex;
CREATE INDEX documents_awaiting_ocr ON documents (source_id, size)
  WHERE warnings @> '[{"code": "ocr_pending"}]';

ALTER TABLE sources ADD reader_version integer NOT NULL DEFAULT 0;

CREATE TABLE ocr_pages (
  tenant_id uuid NOT NULL CONSTRAINT ocr_pages_tenant REFERENCES tenants ON DELETE CASCADE,
  content_hash text NOT NULL,
  languages text NOT NULL,
  page integer NOT NULL,
  text text,
  error text,
  attempts integer NOT NULL,
  claimed_until timestamptz NOT NULL,
  PRIMARY KEY (tenant_id, content_hash, languages, page)
);

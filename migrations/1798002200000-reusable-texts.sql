-- Finds a document that was read from the same bytes in the same way. Only files that took a
-- parser have the key, so plain texts add no entry.
CREATE INDEX documents_by_recipe ON documents ((learned->'reusable'->>'recipe'))
  WHERE learned->'reusable' IS NOT NULL;

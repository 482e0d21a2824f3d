-- The store to which a blob was last written, where workers do not share one.
ALTER TABLE blobs ADD store text;

-- Both tables tell of living processes only. Being unlogged keeps them out of every backup.
CREATE UNLOGGED TABLE workers (
  id uuid PRIMARY KEY,
  team text NOT NULL,
  store text NOT NULL,
  free_parsers integer NOT NULL,
  ocr_places integer NOT NULL,
  alive_until timestamptz NOT NULL
);

CREATE UNLOGGED TABLE extraction_jobs (
  id text PRIMARY KEY,
  tenant_id uuid NOT NULL,
  source_id uuid NOT NULL,
  team text NOT NULL,
  request bytea NOT NULL,
  result bytea,
  created_at timestamptz NOT NULL DEFAULT now(),
  wanted_until timestamptz NOT NULL,
  claimed_until timestamptz
);
-- A result comes compressed.
ALTER TABLE extraction_jobs ALTER result SET STORAGE EXTERNAL;

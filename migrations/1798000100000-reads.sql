-- Who may spend a config's single-use token. A row, unlike a lock, needs no connection while the
-- provider answers. The id is a source's or a consent's.
CREATE TABLE config_leases (
  id uuid PRIMARY KEY,
  holder uuid NOT NULL,
  expires_at timestamptz NOT NULL
);

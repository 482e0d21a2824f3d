import { ConnectorError } from '../../base/errors.js';
import type { Client } from './client.js';

/** Planning a statement locks each table that it reads, also those behind a view. */
const LOCKED_WITHOUT_POLICY = `
  SELECT c.relname FROM pg_catalog.pg_locks l JOIN pg_catalog.pg_class c ON c.oid = l.relation
  WHERE l.pid = pg_backend_pid() AND row_security_active(c.oid) AND NOT EXISTS (
    SELECT FROM pg_catalog.pg_policy p, unnest(p.polroles) AS grantee
    WHERE p.polrelid = c.oid AND p.polpermissive AND p.polcmd IN ('r', '*')
      AND CASE grantee WHEN 0 THEN true ELSE pg_has_role(grantee, 'USAGE') END)`;

/**
 * With row security on and no policy for the user, a table reads as empty and gives no error. The
 * plan tells whether that applies, since a view may read the table with the rights of its owner.
 */
export async function refuseHiddenRows(client: Client, statement: string): Promise<void> {
  const plan = String((await client.run(`EXPLAIN (FORMAT JSON) ${statement}`)).rows);
  if (!plan.includes('"One-Time Filter": "false"')) return;
  const tables = (await client.run(LOCKED_WITHOUT_POLICY)).rows.map(String);
  const hidden = tables.find((name) => !plan.includes(`"Relation Name": ${JSON.stringify(name)}`));
  if (hidden === undefined) return;
  throw new ConnectorError(
    'permission',
    `Row security hides every row of "${hidden}". Create a SELECT policy for the user.`,
  );
}

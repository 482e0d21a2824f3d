import { messageOf } from '../../base/errors.js';
import { connectionOptions } from './connection-options.js';
import { QuietClient } from './quiet-client.js';

/** Any other failure is left for the connection that follows, which explains it. */
async function offersTls(url: string): Promise<boolean> {
  const client = new QuietClient(connectionOptions(url));
  try {
    await client.connect();
    return true;
  } catch (error) {
    return !/does not support SSL|no pg_hba\.conf entry/.test(messageOf(error));
  } finally {
    await client.end();
  }
}

/**
 * The URL in a form that gives `sslmode` the meaning that it has in PostgreSQL's own tools.
 * Left to itself, the driver takes every mode but `disable` for `verify-full`.
 */
export async function toDriverUrl(databaseUrl: string): Promise<string> {
  const url = new URL(databaseUrl);
  const parameters = url.searchParams;
  const mode = parameters.get('sslmode') ?? '';
  if (parameters.get('sslrootcert') === 'system') {
    parameters.delete('sslrootcert');
    parameters.set('sslmode', 'verify-full');
    return url.href;
  }
  const isOptional = mode === 'prefer' || mode === 'allow';
  const hasAuthority = mode === 'verify-ca' && parameters.has('sslrootcert');
  if (!isOptional && !hasAuthority && mode !== 'require') return databaseUrl;

  if (!parameters.has('uselibpqcompat')) parameters.set('uselibpqcompat', 'true');
  if (isOptional) {
    parameters.set('sslmode', 'prefer');
    if (!(await offersTls(url.href))) parameters.set('sslmode', 'disable');
  }
  return url.href;
}

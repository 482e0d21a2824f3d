import type { Credentials } from '../../sdk/network/http.js';
import { setQuery } from '../../sdk/network/request-url.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { credentialsFor } from '../../sdk/auth/credentials.js';
import type { AzureBlobConfig } from './config.js';
import { sharedKey } from './shared-key.js';

/** The blob service of an account, and what opens it. */
export type Account = { endpoint: string; credentials?: Credentials };

const SCOPE = 'https://storage.azure.com/.default';

/** Takes the token alone, with its `?`, or in a whole URL. */
function sasCredentials(token: string, context: ConnectorContext): Credentials {
  const query = token
    .trim()
    .replace(/^[^?]*\?/, '')
    .replaceAll('&amp;', '&');
  const parameters = Object.fromEntries(new URLSearchParams(query.replaceAll('+', '%2B')));
  if (!parameters.sig) {
    throw new ConnectorError('auth', 'The SAS token has no "sig". Copy all of it, from "sv=" on.');
  }
  context.conceal(parameters.sig);
  context.conceal(encodeURIComponent(parameters.sig));
  return { apply: ({ url }) => setQuery(url, parameters) };
}

function fromConnectionString(text: string, context: ConnectorContext): Account {
  const pairs = [...text.matchAll(/(\w+)\s*=([^;"]*)/g)];
  const fields = new Map(pairs.map(([, name, value]) => [name?.toLowerCase(), value?.trim()]));
  const [name, key] = [fields.get('accountname'), fields.get('accountkey')];
  const token = fields.get('sharedaccesssignature');
  const protocol = fields.get('defaultendpointsprotocol') ?? 'https';
  const suffix = fields.get('endpointsuffix') ?? 'core.windows.net';
  const endpoint = fields.get('blobendpoint') ?? (name && `${protocol}://${name}.blob.${suffix}`);

  if (key) context.conceal(key);
  if (endpoint && name && key) return { endpoint, credentials: sharedKey(name, key) };
  if (endpoint && token) return { endpoint, credentials: sasCredentials(token, context) };
  throw new ConnectorError(
    'config',
    'The connection string needs AccountName and AccountKey, or BlobEndpoint and SharedAccessSignature.',
  );
}

export function resolveAccount(config: AzureBlobConfig, context: ConnectorContext): Account {
  const { account = '', auth } = config;
  const endpoint = config.endpoint ?? `https://${account}.blob.core.windows.net`;
  switch (auth.type) {
    case 'none':
      return { endpoint };
    case 'accountKey':
      return { endpoint, credentials: sharedKey(account, auth.key.trim()) };
    case 'sas':
      return { endpoint, credentials: sasCredentials(auth.token, context) };
    case 'connectionString': {
      const named = fromConnectionString(auth.value, context);
      return { ...named, endpoint: config.endpoint ?? named.endpoint };
    }
    case 'servicePrincipal': {
      const { authorityUrl, tenantId, clientId, clientSecret } = auth;
      const tokenUrl = `${authorityUrl.replace(/\/$/, '')}/${tenantId}/oauth2/v2.0/token`;
      const client = { type: 'oauth2' as const, clientId, clientSecret, tokenUrl, scopes: [SCOPE] };
      return { endpoint, credentials: credentialsFor(client, context) };
    }
  }
}

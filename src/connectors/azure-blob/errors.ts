import type { HttpResponse, Classification } from '../../sdk/network/http.js';
import { ConnectorError, ContentError, type ConnectorErrorCode } from '../../base/errors.js';
import type { AzureBlobConfig } from './config.js';

export const ARCHIVED = 'The blob is in the archive tier. Rehydrate it, and a later run reads it.';

const NEEDS_RIGHTS =
  'A SAS needs the permissions read and list, a service principal the role Storage Blob Data Reader.';

function explainErrorCode(
  code: string,
  config: AzureBlobConfig,
): [ConnectorErrorCode, string] | undefined {
  switch (code) {
    case 'ContainerNotFound':
      return ['not_found', `There is no container "${config.container}". Check its name.`];
    case 'ResourceNotFound':
      return ['not_found', `Check the account and "${config.container}", and that auth is given.`];
    case 'BlobNotFound':
      return ['not_found', 'The blob was deleted after it was listed.'];
    case 'AuthenticationFailed':
    case 'InvalidAuthenticationInfo':
      return [
        'auth',
        'The credential is wrong, expired or for another account, or a clock is off.',
      ];
    case 'AuthorizationFailure':
      return ['auth', "Check the credential, and that the account's firewall admits this host."];
    case 'NoAuthenticationInformation':
    case 'PublicAccessNotPermitted':
      return ['auth', 'The container is not public. Give a credential in auth.'];
    case 'KeyBasedAuthenticationNotPermitted':
      return ['auth', 'The storage account does not allow access by key. Use a service principal.'];
    case 'ServerBusy':
      return ['rate_limited', 'The account is at its request limit.'];
    default:
      return /^Authorization\w+Mismatch$/.test(code) ? ['permission', NEEDS_RIGHTS] : undefined;
  }
}

/** Azure's own message is left out: it quotes the request, signature and all. */
export function classifyResponse(
  response: HttpResponse,
  config: AzureBlobConfig,
): Classification | undefined {
  if (response.status < 400) return undefined;
  const code =
    response.headers['x-ms-error-code'] ?? /<Code>(\w+)</.exec(response.text())?.[1] ?? '';
  if (code === 'BlobArchived') return { error: new ContentError('archived', ARCHIVED) };
  const [kind, advice] = explainErrorCode(code, config) ?? [];
  if (!kind) return undefined;
  const error = new ConnectorError(kind, `Azure Blob Storage answered ${code}. ${advice}`);
  return { error, retry: kind === 'rate_limited' };
}

import { sendTokenRequest } from '../../sdk/auth/token-request.js';
import { requestUrl } from '../../sdk/network/request-url.js';
import { namedSecrets, secretSpellings } from '../../sdk/network/sent-secrets.js';
import { prepare } from '../http/request-parts.js';
import type { Definition } from '../loading/definition.js';
import type { Session } from '../session.js';
import { flatMapping, textOrNone } from '../templates/mappings.js';
import { guessTime } from '../time/parse-time.js';
import { valueAt } from '../values/paths.js';
import { str } from '../values/python-text.js';
import { isTruthy, toFloat, type Dict } from '../values/value.js';
import { jwtSigner } from './jwt.js';
import type { Token } from './token-holder.js';

const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';
const DEFAULT_LIFETIME_S = 3600;
const TIMEOUT_MS = 5 * 60_000;
/** A token is replaced a little early, so that it does not expire on its way. */
const MARGIN = 0.98;

/** What the config holds for a single-use refresh token, in place of the manifest's templates. */
export interface Overrides {
  refreshTokenName?: string;
  refreshToken?: unknown;
  clientId?: unknown;
  clientSecret?: unknown;
}

export interface Grant {
  /** Equal for grants that give the same token. */
  identity(): unknown;
  redeem(overrides?: Overrides): Promise<Token & { refreshToken?: string }>;
}

/** Some providers wrap the token answer in an envelope. */
const fieldIn = (answer: unknown, name: string) => valueAt(answer, ['**', name]) ?? undefined;

export function oauthGrant(definition: Definition, session: Session): Grant {
  const endpoint = definition.template('token_refresh_endpoint');
  const fieldName = (field: string) => definition.template(`${field}_name`, field);
  const names = {
    grantType: fieldName('grant_type'),
    clientId: fieldName('client_id'),
    clientSecret: fieldName('client_secret'),
    refreshToken: fieldName('refresh_token'),
    accessToken: fieldName('access_token'),
    expiresIn: fieldName('expires_in'),
  };
  const grantType = definition.template('grant_type', 'refresh_token');
  const [clientId, clientSecret, refreshToken] = [
    'client_id',
    'client_secret',
    'refresh_token',
  ].map((key) => (definition.get(key) === undefined ? undefined : definition.template(key)));
  const scopes = definition.texts('scopes', []);
  const extraFields = flatMapping(definition, 'refresh_request_body', textOrNone);
  const headers = flatMapping(definition, 'refresh_request_headers', textOrNone);
  const assertion = definition.flag('use_profile_assertion')
    ? jwtSigner(definition.child('profile_assertion'))
    : undefined;
  const place = definition.flag('send_refresh_request_as_query_params')
    ? 'request_parameter'
    : 'body_data';

  function grantFields(overrides: Overrides): Dict {
    const client = {
      [names.clientId.text()]: overrides.clientId ?? clientId?.text(),
      [names.clientSecret.text()]: overrides.clientSecret ?? clientSecret?.text(),
    };
    return {
      ...extraFields(),
      [names.grantType.text()]: grantType.text(),
      ...('Authorization' in headers() ? {} : client),
      [overrides.refreshTokenName ?? names.refreshToken.text()]:
        overrides.refreshToken ?? refreshToken?.text(),
      ...(scopes.length > 0 && { scopes }),
    };
  }

  function parseExpiry(value: unknown): number {
    const stated = definition.has('token_expiry_date_format') ? guessTime(value) : undefined;
    return stated ?? Date.now() + (toFloat(value) ?? DEFAULT_LIFETIME_S) * 1000 * MARGIN;
  }

  async function redeem(overrides: Overrides = {}) {
    const fields = assertion
      ? { [names.grantType.text()]: JWT_BEARER, assertion: await assertion() }
      : grantFields(overrides);
    const url = requestUrl(undefined, endpoint.text());
    const request = prepare('POST', url, { [place]: fields, header: headers() });
    return sendTokenRequest(session.host.network, {
      request: { ...request, url: request.url.href },
      secrets: secretSpellings([...session.secrets, ...namedSecrets(request)]),
      advice: "Check the client's id and secret, and the refresh token.",
      maxRetries: session.retries ? undefined : 0,
      timeoutMs: TIMEOUT_MS,
      read(answer) {
        const value = fieldIn(answer, names.accessToken.text());
        if (!isTruthy(value)) return undefined;
        const rotated = fieldIn(answer, overrides.refreshTokenName ?? names.refreshToken.text());
        for (const secret of [value, rotated]) session.conceal(str(secret));
        const expiresAt = parseExpiry(fieldIn(answer, names.expiresIn.text()));
        return { value: str(value), expiresAt, refreshToken: str(rotated) || undefined };
      },
    });
  }

  const identity = () => [
    endpoint.text(),
    headers(),
    assertion ? definition.get('profile_assertion') : grantFields({}),
  ];
  return { identity, redeem };
}

import { ConnectorError } from '../../base/errors.js';
import { HttpError } from '../../sdk/network/http-error.js';
import { requestUrl, shownUrl } from '../../sdk/network/request-url.js';
import { send } from '../http/send.js';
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
  const nameOf = (field: string) => definition.template(`${field}_name`, field);
  const names = {
    grantType: nameOf('grant_type'),
    clientId: nameOf('client_id'),
    clientSecret: nameOf('client_secret'),
    refreshToken: nameOf('refresh_token'),
    accessToken: nameOf('access_token'),
    expiresIn: nameOf('expires_in'),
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

  function fieldsOf(overrides: Overrides): Dict {
    if (assertion) return { [names.grantType.text()]: JWT_BEARER, assertion: assertion() };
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

  function expiryOf(value: unknown): number {
    const stated = definition.has('token_expiry_date_format') ? guessTime(value) : undefined;
    return stated ?? Date.now() + (toFloat(value) ?? DEFAULT_LIFETIME_S) * 1000 * MARGIN;
  }

  async function redeem(overrides: Overrides = {}) {
    const url = requestUrl(undefined, endpoint.text());
    const parts = [{ [place]: fieldsOf(overrides), header: headers() }];
    const reply = await send(session, {
      method: 'POST',
      url,
      parts,
      service: 'The token endpoint',
    }).catch(asRefusal);
    const value = fieldIn(reply.json(), names.accessToken.text());
    if (!isTruthy(value)) {
      throw new ConnectorError(
        'auth',
        `${shownUrl(url)} gave no ${names.accessToken.text()}. Check the client's id and secret, and the refresh token.`,
      );
    }
    const rotated = fieldIn(reply.json(), overrides.refreshTokenName ?? names.refreshToken.text());
    for (const secret of [value, rotated]) session.conceal(str(secret));
    const expiresAt = expiryOf(fieldIn(reply.json(), names.expiresIn.text()));
    return { value: str(value), expiresAt, refreshToken: str(rotated) || undefined };
  }

  const identity = () => [
    endpoint.text(),
    headers(),
    assertion ? definition.get('profile_assertion') : fieldsOf({}),
  ];
  return { identity, redeem };
}

/** OAuth answers a revoked grant with 400, which elsewhere would be an error of the request. */
export function asRefusal(error: unknown): never {
  const isRefused = error instanceof HttpError && [400, 401, 403].includes(error.status);
  throw isRefused ? new ConnectorError('auth', error.message, { cause: error }) : error;
}

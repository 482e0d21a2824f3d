import { ConnectorError } from '../../base/errors.js';
import { HttpError } from '../../sdk/network/http-error.js';
import { requestUrl } from '../../sdk/network/request-url.js';
import { build, type Context } from '../context.js';
import { firstBody } from '../decoders/decoder.js';
import { requestOption, type RequestParts } from '../http/request-parts.js';
import { httpRequester } from '../http/requester.js';
import { send } from '../http/send.js';
import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import type { Session } from '../session.js';
import { Duration } from '../time/duration.js';
import { stringifyJson } from '../values/json.js';
import { valueAt } from '../values/paths.js';
import { str } from '../values/python-text.js';
import { authorization, type Authenticator } from './authenticator.js';
import { TokenHolder } from './token-holder.js';

/** A login is often refused with 400, which elsewhere would be an error of the request. */
function asRefusal(error: unknown): never {
  const isRefused = error instanceof HttpError && [400, 401, 403].includes(error.status);
  throw isRefused ? new ConnectorError('auth', error.message, { cause: error }) : error;
}

function tokenIn(answer: unknown, path: string[], session: Session): string {
  const token = str(valueAt(answer, path) ?? '');
  if (!token)
    throw new ConnectorError(
      'auth',
      `The answer to the login has no token at ${path.join('.')}. Check the credentials.`,
    );
  session.conceal(token);
  return token;
}

function tokenPlace(definition: Definition): (token: string) => RequestParts {
  if (definition.choice('type', ['ApiKey', 'Bearer']) === 'Bearer')
    return (token) => authorization(`Bearer ${token}`);
  const inject = requestOption(definition.child('inject_into'));
  const template = definition.template('api_token', '{{ session_token }}');
  return (token) => inject(template.text({ session_token: token }));
}

function holding(holder: () => TokenHolder, place: (token: string) => RequestParts): Authenticator {
  return {
    parts: async () => place(await holder().get()),
    forget: (refused) => holder().forget(refused),
  };
}

export function sessionToken(definition: Definition, context: Context): Authenticator {
  const { session } = context;
  const login = httpRequester(definition.child('login_requester'), context);
  const decoder = build('decoder', definition.child('decoder', {}), context);
  const path = definition.texts('session_token_path');
  // Without a lifetime, each request logs in anew.
  const lifetime = definition.at('expiration_duration', () =>
    Duration.parse(definition.text('expiration_duration', 'PT0S')),
  );

  async function logIn() {
    const answer = await firstBody(decoder, await login().catch(asRefusal));
    return { value: tokenIn(answer, path, session), expiresAt: Date.now() + lifetime.milliseconds };
  }
  const identity = () => stringifyJson(['session', definition.fields, definition.parameters]);
  const holder = once(() => session.shared(identity(), () => new TokenHolder(logIn)));
  return holding(holder, tokenPlace(definition.child('request_authentication')));
}

export function legacySessionToken(
  definition: Definition,
  { session, baseUrl }: Context,
): Authenticator {
  const header = definition.template('header');
  const [loginPath, checkPath] = [
    definition.template('login_url'),
    definition.template('validate_session_url'),
  ];
  const responseKey = definition.template('session_token_response_key');
  const given = definition.template('session_token', '');
  const [username, password] = [
    definition.template('username', ''),
    definition.template('password', ''),
  ];
  const place = (token: string) => ({ header: { [header.text()]: token } });
  const call = (method: string, path: string, parts: RequestParts) =>
    send(session, {
      method,
      url: requestUrl(undefined, (baseUrl?.() ?? '') + path),
      parts: [parts],
    });

  async function isValid(token: string): Promise<boolean> {
    try {
      return (await call('GET', checkPath.text(), place(token))).isOk;
    } catch (error) {
      if (error instanceof HttpError && error.status === 401) return false;
      throw error;
    }
  }

  async function obtain(): Promise<string> {
    if (given.text() && (await isValid(given.text()))) return given.text();
    const body = { username: username.text(), password: password.text() };
    if (!body.username || !body.password) {
      throw new ConnectorError(
        'auth',
        'The session token is not valid. Give a new one, or a username and password.',
      );
    }
    const reply = await call('POST', loginPath.text(), { body_json: body }).catch(asRefusal);
    return tokenIn(reply.json(), [responseKey.text()], session);
  }

  const makeHolder = () =>
    new TokenHolder(async () => ({ value: await obtain(), expiresAt: Infinity }));
  return holding(
    once(() =>
      session.shared(stringifyJson(['legacy', baseUrl?.(), definition.fields]), makeHolder),
    ),
    place,
  );
}

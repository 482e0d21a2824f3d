import { build, type Context } from '../context.js';
import { requestOption, type Injection } from '../http/request-parts.js';
import type { Definition } from '../loading/definition.js';
import { once } from '../once.js';
import { valueAt } from '../values/paths.js';
import { str } from '../values/python-text.js';
import { authorization, type Authenticator } from './authenticator.js';

export const noAuth = (): Authenticator => ({ parts: () => ({}) });

function keyPlace(definition: Definition): Injection {
  if (!definition.has('header')) return requestOption(definition.child('inject_into'));
  const header = definition.template('header');
  return (key) => ({ header: { [header.text()]: key } });
}

export function apiKey(definition: Definition): Authenticator {
  const [token, inject] = [definition.template('api_token', ''), keyPlace(definition)];
  return { parts: () => inject(token.text()) };
}

export function bearer(definition: Definition): Authenticator {
  const token = definition.template('api_token');
  return { parts: () => authorization(`Bearer ${token.text()}`) };
}

export function basic(definition: Definition, { session }: Context): Authenticator {
  const [username, password] = [
    definition.template('username'),
    definition.template('password', ''),
  ];
  return {
    parts() {
      const encoded = Buffer.from(`${username.text()}:${password.text()}`).toString('base64');
      session.conceal(encoded);
      return authorization(`Basic ${encoded}`);
    },
  };
}

export function selective(definition: Definition, context: Context): Authenticator {
  const path = definition.texts('authenticator_selection_path');
  const choices = new Map(
    Object.entries(definition.dict('authenticators')).map(([name, fields]) => [
      name,
      build('authenticator', definition.nested(fields, 'authenticators', name), context),
    ]),
  );
  const chosen = once(() => {
    const authenticator = choices.get(str(valueAt(context.session.config, path)));
    if (authenticator) return authenticator;
    const reason = `The config's ${path.join('.')} must be one of ${[...choices.keys()].join(', ')}`;
    throw definition.errorAt(reason, 'authenticator_selection_path');
  });
  return {
    parts: (request) => chosen().parts(request),
    learn: (request, reply) => chosen().learn?.(request, reply) ?? false,
    get forget() {
      return chosen().forget?.bind(chosen());
    },
  };
}

import { isSecretName } from '../../sdk/network/sent-secrets.js';
import { listAuthSecrets } from '../../sdk/auth/auth-config.js';
import type { RestConfig } from './config.js';

type Pasted = { path: string[]; value: string };

function secretsIn(parent: unknown, path: string[]): Pasted[] {
  if (typeof parent !== 'object' || parent === null) return [];
  return Object.entries(parent).flatMap(([name, value]: [string, unknown]) => {
    if (typeof value !== 'string') return secretsIn(value, [...path, name]);
    return isSecretName(name) && value ? { path: [...path, name], value } : [];
  });
}

/** People paste credentials into `headers`, `query` and `body`, as the API's own examples do. */
function pastedSecrets(config: RestConfig): Pasted[] {
  return (['headers', 'query', 'body'] as const).flatMap((part) => secretsIn(config[part], [part]));
}

export function secretPathsOf(config: RestConfig): string[][] {
  return pastedSecrets(config).map(({ path }) => path);
}

export function secretsOf(config: RestConfig): string[] {
  return [...listAuthSecrets(config.auth), ...pastedSecrets(config).map(({ value }) => value)];
}

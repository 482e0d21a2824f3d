import type { Choice, Connector } from '../api/client.js';
import { findField, type Values } from '../schema-form/field-schema.js';

/** What the remote offers for one config. */
export interface Level {
  config: Values;
  choices: Choice[];
}

/** The root of a URL or of an absolute path has no parent. That of `docs/` is the empty path. */
function parentFolder(folder: string): string | undefined {
  const [, root = '', path = ''] = /^(\w+:\/\/[^/]*\/?|\/?)(.*)$/s.exec(folder) ?? [];
  if (path === '' || path === '.') return undefined;
  return root + path.replace(/[^/]*\/*$/, '');
}

/** The config that lists the level above, if there is one. */
export function configAbove(connector: Connector, { config, choices }: Level): Values | undefined {
  const { folderField, configSchema } = connector;
  if (folderField) {
    const folder = config[folderField];
    const parent = typeof folder === 'string' ? parentFolder(folder) : undefined;
    return parent === undefined ? undefined : { ...config, [folderField]: parent || undefined };
  }

  // An optional list whose values are not on offer has narrowed the offer, as sites do libraries.
  const narrowing = Object.keys(config).filter((name) => {
    const unset = findField(configSchema, name).schema.default;
    const isFilled = Array.isArray(config[name]) && config[name].length > 0;
    const isOffered = choices.some(({ field }) => field === name);
    return isFilled && !isOffered && Array.isArray(unset) && unset.length === 0;
  });
  if (narrowing.length === 0) return undefined;
  return { ...config, ...Object.fromEntries(narrowing.map((name) => [name, undefined])) };
}

import { parseYaml } from '../../src/base/yaml.js';
import { isValues, type Values } from './field-schema.js';

/** Throws an error that tells the line. */
export function parseMapping(text: string): Values {
  const parsed = parseYaml(text) ?? {};
  if (!isValues(parsed)) throw new Error('Must be a mapping of fields, such as "name: value".');
  return parsed;
}

import { readFile } from 'node:fs/promises';
import { messageOf } from '../base/errors.js';
import { parseYaml, YamlError } from '../base/yaml.js';
import { checkInput } from '../infra/http/input.js';
import { setAt } from '../infra/secrets/config-marks.js';
import { stringsIn } from '../infra/secrets/config-secrets.js';
import type { Json } from '../sdk/contract/connector.js';
import { decodeText } from '../sdk/text/decode.js';
import { UsageError } from './usage-error.js';

const VARIABLE = /\$\{([A-Za-z_]\w*)\}/g;

function parse(path: string, text: string): Json {
  try {
    const value = parseYaml(text) as Json;
    checkInput(value);
    return value;
  } catch (error) {
    if (error instanceof YamlError && error.line)
      throw new UsageError(`${path}, line ${error.line}: ${error.reason}`);
    throw new UsageError(`${path}: ${messageOf(error)}`);
  }
}

/** Variables are filled in after parsing, so that their values stay text whatever they hold. */
export async function readSourceFile(path: string, env: NodeJS.ProcessEnv): Promise<Json> {
  const source = parse(path, decodeText(await readFile(path)));
  const readVariable = (_: string, name: string) => {
    const value = env[name];
    if (value === undefined)
      throw new UsageError(`${path} needs the variable ${name}, which is not set.`);
    return value;
  };
  for (const { path: field, text } of stringsIn(source))
    setAt(source, field, text.replace(VARIABLE, readVariable));
  return source;
}

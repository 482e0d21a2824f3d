import { readFile } from 'node:fs/promises';
import { parseDocument } from 'yaml';
import { checkInput } from '../infra/http/input.js';
import type { Json } from '../sdk/contract/connector.js';
import { messageOf } from '../base/errors.js';
import { setAt } from '../infra/secrets/config-marks.js';
import { stringsIn } from '../infra/secrets/config-secrets.js';
import { decodeText } from '../sdk/text/decode.js';
import { UsageError } from './usage-error.js';

const VARIABLE = /\$\{([A-Za-z_]\w*)\}/g;

function parse(path: string, text: string): Json {
  // YAML reads JSON too. Its pretty errors would quote a line, which can hold a secret.
  const document = parseDocument(text, { prettyErrors: false });
  const [error] = document.errors;
  if (error) {
    const line = text.slice(0, error.pos[0]).split('\n').length;
    throw new UsageError(`${path}, line ${line}: ${error.message}`);
  }
  try {
    const value = document.toJS() as Json;
    checkInput(value);
    return value;
  } catch (error) {
    throw new UsageError(`${path}: ${messageOf(error)}`);
  }
}

/** Variables are filled in after parsing, so that their values stay text whatever they hold. */
export async function readSourceFile(path: string, env: NodeJS.ProcessEnv): Promise<Json> {
  const source = parse(path, decodeText(await readFile(path)));
  const valueOf = (_: string, name: string) => {
    const value = env[name];
    if (value === undefined)
      throw new UsageError(`${path} needs the variable ${name}, which is not set.`);
    return value;
  };
  for (const { path: field, text } of stringsIn(source))
    setAt(source, field, text.replace(VARIABLE, valueOf));
  return source;
}

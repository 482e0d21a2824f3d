import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { ConnectorError, messageOf } from '../../base/errors.js';
import { describeIssue } from '../../base/validation-messages.js';
import { decodeText } from '../../sdk/text/decode.js';
import { tryParseJson } from '../values/json.js';
import { dictOf, isDict, own, type Dict } from '../values/value.js';

const object = z.custom<Dict>(isDict, 'Must be an object');

const catalog = z.object({
  streams: z.array(
    z.object({
      stream: z.object({ name: z.string(), json_schema: object.nullish() }),
      sync_mode: z.enum(['full_refresh', 'incremental']).default('full_refresh'),
      cursor_field: z.array(z.string()).nullish(),
      include_files: z.boolean().nullish(),
    }),
  ),
});

const streamState = z.object({
  stream_descriptor: z.object({ name: z.string() }),
  stream_state: object.nullish(),
});
const stateMessages = z.array(
  z.object({
    stream: streamState.nullish(),
    global: z.object({ stream_states: z.array(streamState) }).nullish(),
    data: object.nullish(),
  }),
);

export type ConfiguredStream = z.infer<typeof catalog>['streams'][number];

export async function readText(flag: string, path: string | undefined): Promise<string> {
  if (!path) throw new ConnectorError('config', `This command needs ${flag} FILE.`);
  try {
    return decodeText(await readFile(path));
  } catch (error) {
    throw new ConnectorError('config', `Cannot read the file of ${flag}: ${messageOf(error)}.`);
  }
}

async function readJson<T>(
  flag: string,
  path: string | undefined,
  schema: z.ZodType<T>,
): Promise<T> {
  // JSON's own error would quote the file, which can hold secrets.
  const value = tryParseJson(await readText(flag, path));
  if (value === undefined)
    throw new ConnectorError('config', `The file of ${flag} is not valid JSON.`);
  const parsed = schema.safeParse(value, { error: describeIssue });
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw new ConnectorError(
    'config',
    `The file of ${flag} is wrong at ${issue?.path.join('.') || 'the top'}: ${issue?.message}.`,
  );
}

export const readConfig = (path: string | undefined) => readJson('--config', path, object);

export const readCatalog = async (path: string | undefined) =>
  (await readJson('--catalog', path, catalog)).streams;

/** Takes a list of state messages, or the older object of states by stream name. */
export async function readState(path: string | undefined): Promise<(stream: string) => Dict> {
  const saved = path ? await readJson('--state', path, z.union([stateMessages, object])) : [];
  if (!Array.isArray(saved)) return (name) => dictOf(own(saved, name));
  const states = saved.flatMap(({ stream, global }) =>
    stream ? [stream] : (global?.stream_states ?? []),
  );
  return (name) =>
    states.findLast((state) => state.stream_descriptor.name === name)?.stream_state ??
    dictOf(own(saved[0]?.data ?? {}, name));
}

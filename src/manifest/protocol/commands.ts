import { messageOf } from '../../base/errors.js';
import { inferSchema } from '../../sdk/records/infer-schema.js';
import type { Selected } from '../read.js';
import { checkStreams, sample, streamsToCheck } from '../sample.js';
import type { Source } from '../source.js';
import type { Stream } from '../streams/stream.js';
import { dictOf, isDict, isTruthy, type Dict } from '../values/value.js';
import type { ConfiguredStream } from './inputs.js';
import type { Output } from './output.js';
import { stage } from './staging.js';

const SCHEMA_SAMPLE = { pages: 3, records: 100 };

export function spec({ root }: Source, output: Output): void {
  const {
    connection_specification: schema,
    documentation_url: documentationUrl,
    advanced_auth,
  } = root.dict('spec', {});
  const connectionSpecification = schema ?? { type: 'object', additionalProperties: true };
  output.message('SPEC', { spec: { connectionSpecification, documentationUrl, advanced_auth } });
}

/** A connection that fails is an answer, not an error of the command. */
export async function check(source: Source, configure: () => void, output: Output): Promise<void> {
  try {
    configure();
    await checkStreams(source, await streamsToCheck(source));
    output.message('CONNECTION_STATUS', { connectionStatus: { status: 'SUCCEEDED' } });
  } catch (error) {
    output.message('CONNECTION_STATUS', {
      connectionStatus: { status: 'FAILED', message: output.hide(messageOf(error)) },
    });
  }
}

async function schemaOf(stream: Stream, output: Output): Promise<Dict> {
  const declared = await stream.schema();
  if (isTruthy(declared?.properties)) return dictOf(declared);
  const records: Dict[] = [];
  await sample(stream, SCHEMA_SAMPLE, records).catch((error: unknown) =>
    output.log('warn', `The schema of "${stream.name}" could not be inferred: ${messageOf(error)}`),
  );
  return { type: 'object', properties: {}, additionalProperties: true, ...inferSchema(records) };
}

export async function discover(source: Source, output: Output): Promise<void> {
  source.session.retries = false;
  const streams: Dict[] = [];
  for (const stream of await source.streams()) {
    const { name, cursor, primaryKey, files } = stream;
    streams.push({
      name,
      json_schema: await schemaOf(stream, output),
      supported_sync_modes: cursor ? ['full_refresh', 'incremental'] : ['full_refresh'],
      ...(cursor && { source_defined_cursor: true, default_cursor_field: [cursor.field()] }),
      ...(primaryKey.length > 0 && { source_defined_primary_key: primaryKey }),
      is_resumable: cursor !== undefined,
      is_file_based: files !== undefined,
    });
  }
  output.message('CATALOG', { catalog: { streams } });
}

async function select(
  source: Source,
  catalog: ConfiguredStream[],
  stateOf: (name: string) => Dict,
  output: Output,
) {
  const streams = new Map((await source.streams()).map((stream) => [stream.name, stream]));
  return catalog.flatMap(
    ({
      stream: { name, json_schema: schema },
      sync_mode: mode,
      cursor_field: cursorPath,
    }): Selected[] => {
      const stream = streams.get(name);
      const properties = isDict(schema?.properties) ? schema.properties : undefined;
      source.session.settings.set(name, { cursorField: cursorPath?.[0], properties });
      if (stream) return [{ stream, state: mode === 'incremental' ? stateOf(name) : {} }];
      output.log('warn', `The manifest has no stream named "${name}". Run discover again.`);
      output.status(name, 'INCOMPLETE');
      return [];
    },
  );
}

/** Resolves to whether every stream was read to its end. */
export async function read(
  source: Source,
  catalog: ConfiguredStream[],
  stateOf: (name: string) => Dict,
  output: Output,
): Promise<boolean> {
  const withFiles = new Set(
    catalog.filter((entry) => entry.include_files).map(({ stream }) => stream.name),
  );
  /** Records since the stream's last state message. */
  const counts = new Map<string, number>();
  let succeeded = true;

  for await (const event of source.read(await select(source, catalog, stateOf, output))) {
    const { name, files } = event.stream;
    if (event.type === 'started') output.status(name, 'STARTED');
    else if (event.type === 'records') {
      if (!counts.has(name)) output.status(name, 'RUNNING');
      counts.set(name, (counts.get(name) ?? 0) + event.records.length);
      if (!files || !withFiles.has(name)) await output.records(name, event.records);
      else
        for (const record of event.records)
          await output.records(name, [record], {
            file_reference: await stage(name, files, record),
          });
    } else if (event.type === 'failed') {
      succeeded = false;
      output.error(event.error, name);
      output.status(name, 'INCOMPLETE');
    } else {
      output.state(name, event.state, counts.get(name) ?? 0);
      if (counts.has(name)) counts.set(name, 0);
      if (event.type === 'finished') output.status(name, 'COMPLETE');
    }
  }
  return succeeded;
}

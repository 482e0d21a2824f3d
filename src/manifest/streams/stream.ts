import { build, type Context } from '../context.js';
import type { Cursor, Progress, Task } from '../cursors/cursor.js';
import { PartitionedProgress } from '../cursors/partitioned-progress.js';
import { stateMigration } from '../cursors/state-migrations.js';
import type { Definition } from '../loading/definition.js';
import type { Router } from '../routers/router.js';
import { WHOLE, type Slice } from '../slice.js';
import { DateTime } from '../time/date-time.js';
import { Duration } from '../time/duration.js';
import { str } from '../values/python-text.js';
import { dictOf, isTruthy, listOf, type Dict } from '../values/value.js';
import { documentTemplates, type DocumentTemplates } from './document-templates.js';
import { fileUploader, type Files } from './files.js';
import { schemaOf, type SchemaLoader } from './schemas.js';

const NO_CURSOR_STATE = { __ab_no_cursor_state_message: true };

/** One read of a stream. */
export interface Reading {
  /** The slices may be read side by side. */
  slices: AsyncIterable<{ slice: Slice; batches: AsyncIterable<Dict[]> }>;
  state(): Dict;
  /** Valid once every slice has been read to its end. */
  finalState(): Dict;
}

export interface Stream {
  name: string;
  /** The path of each field of the key. */
  primaryKey: string[][];
  ancestors: string[];
  cursor?: Cursor;
  schema: SchemaLoader;
  files?: Files;
  document: DocumentTemplates;
  open(state: Dict): Reading;
}

function openProgress(state: Dict, cursor?: Cursor, router?: Router): Progress {
  if (cursor) return router ? new PartitionedProgress(cursor, router, state) : cursor.open(state);
  async function* tasks(): AsyncGenerator<Task> {
    const nothing = () => undefined;
    for await (const slice of router?.open({}).partitions ?? [WHOLE])
      yield { slice, observe: nothing, close: nothing };
  }
  return { tasks: tasks(), state: () => state, finalState: () => NO_CURSOR_STATE };
}

export function declarativeStream(definition: Definition, outer: Context): Stream {
  const name = definition.text('name', '');
  const named: Context = { ...outer, owner: { name, transformations: [] } };
  const incremental = definition.optionalChild('incremental_sync');
  const cursor = incremental && build('cursor', incremental, named);
  const transformations = definition
    .children('transformations')
    .map((child) => build('transformation', child, named));
  const schema = schemaOf(definition, named);
  const retriever = build('retriever', definition.child('retriever'), {
    ...outer,
    owner: { name, cursor, transformations, schema },
  });
  const migrate = stateMigration(definition, cursor);
  const uploader = definition.optionalChild('file_uploader');

  function open(state: Dict): Reading {
    const progress = openProgress(migrate(state), cursor, retriever.router);
    async function* batchesOf(task: Task): AsyncGenerator<Dict[]> {
      for await (const records of retriever.read(task.slice, cursor && isTruthy(state))) {
        task.observe(records);
        yield records;
      }
      task.close();
    }
    async function* slices() {
      for await (const task of progress.tasks)
        yield { slice: task.slice, batches: batchesOf(task) };
    }
    return {
      slices: slices(),
      state: () => progress.state(),
      finalState: () => progress.finalState?.() ?? progress.state(),
    };
  }

  return {
    name,
    primaryKey: listOf(definition.get('primary_key') || []).map((path) => listOf(path).map(str)),
    ancestors: retriever.router?.ancestors ?? [],
    cursor,
    schema,
    files: uploader && fileUploader(uploader, named),
    document: documentTemplates(definition.child('document', {}), named),
    open,
  };
}

/** One definition for the first read and another for the later ones. */
export function stateDelegatingStream(definition: Definition, context: Context): Stream {
  const full = build('stream', definition.child('full_refresh_stream'), context);
  const incremental = build('stream', definition.child('incremental_stream'), context);
  const retention = definition.optionalTemplate('api_retention_period');

  function hasLapsed(state: Dict): boolean {
    const period = retention?.text();
    if (!period || state.__ab_no_cursor_state_message) return false;
    const saved = dictOf(state.state ?? state);
    const time = full.cursor?.timeOf?.(saved) ?? incremental.cursor?.timeOf?.(saved);
    const oldest = DateTime.now().minus(
      definition.at('api_retention_period', () => Duration.parse(period)),
    );
    return !time || time.micros < oldest.micros;
  }

  return {
    ...full,
    name: definition.text('name', full.name),
    ancestors: [...full.ancestors, ...incremental.ancestors],
    cursor: full.cursor ?? incremental.cursor,
    open({ __ab_no_cursor_state_message: hasNoCursor, ...state }) {
      const wasRead = hasNoCursor === true || (isTruthy(state) && !hasLapsed(state));
      return wasRead ? incremental.open(state) : full.open({});
    },
  };
}

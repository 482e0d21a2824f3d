import type { Manifest } from '../../manifest/loading/load-manifest.js';
import { once } from '../../manifest/once.js';
import { checkStreams, sample, streamsToCheck } from '../../manifest/sample.js';
import { Source } from '../../manifest/source.js';
import type { Stream } from '../../manifest/streams/stream.js';
import { parseJson } from '../../manifest/values/json.js';
import { dictOf, type Dict } from '../../manifest/values/value.js';
import type {
  Choice,
  Connection,
  ConnectorContext,
  Content,
  Item,
  Json,
  JsonObject,
  Page,
} from '../../sdk/contract/connector.js';
import { ContentError } from '../../base/errors.js';
import { checkMapping } from '../../sdk/records/record-mapping.js';
import { readState } from '../../sdk/contract/stored-state.js';
import { Trace, TRACE_LIMITS } from '../../sdk/records/trace.js';
import type { SourceConfig } from './config.js';
import { fileLocator, toMapping, toJson } from './items.js';
import { list, position, type Position } from './listing.js';

/** A test reads this many of the chosen streams, so that it stays quick. */
const TESTED_STREAMS = 5;

export class ManifestConnection implements Connection {
  // A manifest cannot say whether its pages hold still while they are read.
  readonly shifting = true;
  windowed?: boolean;
  private readonly source = once(() => this.open(this.context, 'patient'));

  constructor(
    private readonly manifest: Manifest,
    private readonly config: SourceConfig,
    private readonly context: ConnectorContext,
  ) {}

  async test(): Promise<void> {
    const source = this.open(this.context, 'quick');
    for (const name of Object.keys(this.config.documents ?? {}))
      if (name !== '*') await source.stream(name);
    const streams = this.config.streams?.length
      ? (await this.chosen(source)).slice(0, TESTED_STREAMS)
      : await streamsToCheck(source);
    const samples = await checkStreams(source, streams);
    streams.forEach((stream, at) =>
      checkMapping(samples[at] ?? [], toMapping(this.config, stream)),
    );
  }

  async *load(checkpoint?: Json): AsyncGenerator<Page> {
    const start = readState(position, checkpoint ?? { states: {} });
    for await (const { reached, ...page } of this.list(start)) {
      yield reached ? { ...page, checkpoint: toJson(reached) } : page;
    }
  }

  async *poll(cursor: Json): AsyncGenerator<Page> {
    const start = readState(position, cursor);
    for await (const { reached, ...page } of this.list(start)) {
      yield reached ? { ...page, cursor: toJson({ states: reached.states }) } : page;
    }
  }

  async fetch(item: Item): Promise<Content> {
    const locator = fileLocator.safeParse(item.locator).data;
    const files = locator && (await this.source().stream(locator.stream)).files;
    if (!locator || !files)
      throw new ContentError('unsupported', 'The manifest has no file_uploader for this item.');
    const { body, mediaType } = await files.download(dictOf(parseJson(locator.record)));
    return { body, mediaType: item.mediaType ?? mediaType };
  }

  async discover(): Promise<Choice[]> {
    return (await this.open(this.context, 'quick').streams()).map(({ name, cursor, files }) => ({
      field: 'streams',
      value: name,
      label: name,
      description: `${files ? 'Files' : 'Records'}, read ${cursor ? `incrementally by ${cursor.field()}` : 'in full each time'}`,
    }));
  }

  /** Reads the start of the first chosen stream. */
  trace(): Promise<JsonObject> {
    // The source hands each secret of its config to `conceal` before it sends anything.
    const trace = new Trace(this.context, []);
    return trace.report(async () => {
      const source = this.open(trace.context, 'quick');
      const [stream] = await this.chosen(source);
      const records: Dict[] = [];
      try {
        if (stream) trace.state = toJson((await sample(stream, TRACE_LIMITS, records)).state);
      } finally {
        trace.records.push(...records);
      }
      await checkStreams(source, []);
    });
  }

  private async *list(start: Position) {
    const streams = await this.chosen(this.source());
    if (streams.some(({ cursor }) => cursor?.isRolling?.())) this.windowed = true;
    yield* list(this.source(), streams, this.config, start);
  }

  private open(context: ConnectorContext, manner: 'patient' | 'quick'): Source {
    const source = new Source(this.manifest, {
      network: context.network,
      signal: context.signal,
      log: (level, message) => context.log(level, message),
      conceal: (secret) => context.conceal(secret),
      updateConfig: (change) =>
        context.updateConfig(async (stored) => ({
          ...stored,
          config: toJson(await change(dictOf(stored.config))),
        })),
    });
    source.configure(this.config.config, 'all');
    source.session.retries = source.session.doubtsShortPages = manner === 'patient';
    return source;
  }

  private async chosen(source: Source): Promise<Stream[]> {
    const names = [...new Set(this.config.streams)];
    return names.length > 0
      ? Promise.all(names.map((name) => source.stream(name)))
      : source.streams();
  }
}

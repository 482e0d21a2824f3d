import pLimit from 'p-limit';
import { ConnectorError } from '../base/errors.js';
import { COMPONENTS } from './components.js';
import { fillDefaults } from './config/json-schema.js';
import { configRules, type ConfigRules } from './config/normalization.js';
import { secretPaths, specificationOf } from './config/secrets.js';
import { build, type Context } from './context.js';
import { apiBudget } from './http/budget.js';
import { originOf } from './http/endpoint.js';
import { Definition } from './loading/definition.js';
import type { Manifest } from './loading/load-manifest.js';
import { once } from './once.js';
import { readStreams, type ReadEvent, type Selected } from './read.js';
import { Session, type Host } from './session.js';
import { dynamicStreams } from './streams/dynamic-streams.js';
import type { Stream } from './streams/stream.js';
import { equals } from './templates/comparison.js';
import { valueAt, valuesAt } from './values/paths.js';
import { str } from './values/python-text.js';
import { copy, dictOf, type Dict } from './values/value.js';

const DEFAULT_CONCURRENCY = 2;
const MAX_CONCURRENCY = 32;

const bounded = (count: number) => Math.max(1, Math.min(Math.floor(count), MAX_CONCURRENCY));

/** A manifest at work. Making one checks every component; `configure` then makes it usable. */
export class Source {
  readonly session: Session;
  readonly root: Definition;
  /** The streams that each `dynamic_streams` entry makes, by the entry's name. */
  readonly dynamic: Map<string, () => Promise<Stream[]>>;
  private readonly listed: (() => Stream[])[];
  private readonly groups: string[][];
  private readonly rules: ConfigRules;

  constructor(
    private readonly manifest: Manifest,
    host: Host,
  ) {
    const session = (this.session = new Session({}, host));
    const root = (this.root = new Definition(manifest.root, {
      config: session.config,
      errorAt: manifest.errorAt,
      compiled: new Map(),
      parts: { count: 0 },
    }));
    const context: Context = {
      table: COMPONENTS,
      session,
      owner: { name: '', transformations: [] },
    };

    this.rules = configRules(root.child('spec', {}), context);
    this.listed = root.children('streams').map((definition) => listedStreams(definition, context));
    this.dynamic = new Map(
      root
        .children('dynamic_streams')
        .map((definition, at) => [
          definition.text('name', `dynamic_stream_${at}`),
          once(dynamicStreams(definition, context)),
        ]),
    );
    this.groups = Object.entries(root.dict('stream_groups', {})).map(([name, group]) =>
      root
        .nested(group, 'stream_groups', name)
        .children('streams')
        .map((stream) => stream.text('name')),
    );
    if (root.has('api_budget')) session.budget = apiBudget(root.child('api_budget'), context);
    // Airbyte refuses unknown keys at the top level, but not in `metadata`.
    const metadata = root.child('metadata', {});
    for (const [at, origin] of metadata.texts('trusted_origins', []).entries()) {
      const template = metadata.compile(origin, 'trusted_origins', at);
      session.homes.push(() => originOf(template.verbatim()));
    }
  }

  /** Returns the migrated config, if it differs from the one given. */
  configure(given: Dict, defaults: 'all' | 'required'): Dict | undefined {
    const { session, root, manifest } = this;
    const { config } = session;
    const concealSecrets = () => {
      const secrets = secretPaths(manifest, config).flatMap((path) =>
        valuesAt(valueAt(config, path), ['**']),
      );
      for (const secret of secrets)
        if (typeof secret === 'string' || typeof secret === 'number') session.conceal(str(secret));
    };
    Object.defineProperties(config, Object.getOwnPropertyDescriptors(copy(given)));
    concealSecrets();
    this.rules.migrate(config);
    const migrated = equals(config, given) ? undefined : copy(config);
    fillDefaults(specificationOf(manifest), config, defaults);
    this.rules.transform(config);
    concealSecrets();
    this.rules.validate(config);

    const level = root.child('concurrency_level', {});
    const wanted = level.amount('default_concurrency')() ?? DEFAULT_CONCURRENCY;
    session.requests = pLimit(
      bounded(Math.min(wanted, level.number('max_concurrency', MAX_CONCURRENCY))),
    );
    session.jobs = pLimit(bounded(root.amount('max_concurrent_async_job_count')() ?? 1));
    return migrated;
  }

  /** Dynamic streams may take requests to find. */
  async streams(): Promise<Stream[]> {
    const streams = new Map(
      this.listed.flatMap((list) => list()).map((stream) => [stream.name, stream]),
    );
    for (const make of this.dynamic.values()) {
      for (const stream of await make()) {
        if (streams.has(stream.name))
          throw this.root.errorAt(`Two streams are named "${stream.name}"`, 'dynamic_streams');
        streams.set(stream.name, stream);
      }
    }
    return [...streams.values()];
  }

  async stream(name: string): Promise<Stream> {
    const streams = await this.streams();
    const found = streams.find((stream) => stream.name === name);
    if (found) return found;
    const names = streams.slice(0, 50).map((stream) => stream.name);
    throw new ConnectorError(
      'config',
      `The manifest has no stream named "${name}". It has: ${names.join(', ')}.`,
    );
  }

  read(selection: Selected[]): AsyncGenerator<ReadEvent> {
    const { cache, requests, jobs, host } = this.session;
    cache.clear();
    return readStreams(
      selection,
      this.groups,
      Math.max(requests.concurrency, jobs.concurrency),
      host.signal,
    );
  }
}

function listedStreams(definition: Definition, context: Context): () => Stream[] {
  const isConditional = definition.type === 'ConditionalStreams';
  const condition = isConditional ? definition.template('condition') : undefined;
  const streams = (isConditional ? definition.children('streams') : [definition]).map((child) =>
    build('stream', child, context),
  );
  return () => (!condition || condition.holds() ? streams : []);
}

/** Throws the first error of any component. */
export function checkComponents(manifest: Manifest): void {
  // Building sends and logs nothing, so it never touches the host.
  new Source(manifest, {} as Host);
}

export const checkOverridesOf = ({ root }: Manifest): Dict =>
  dictOf(dictOf(root.check).config_overrides);

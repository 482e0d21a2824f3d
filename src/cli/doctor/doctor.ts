import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ConnectorError } from '../../base/errors.js';
import { version } from '../../base/version.js';
import { withAbort } from '../../base/with-abort.js';
import type { Grants } from '../../infra/database/entities/source.entity.js';
import { parseOrRefuse } from '../../infra/http/api-error.js';
import { Log } from '../../infra/log/log.js';
import { valueAt } from '../../infra/secrets/config-marks.js';
import { secretsOf } from '../../infra/secrets/config-secrets.js';
import { Redactor } from '../../infra/secrets/redactor.js';
import { Settings } from '../../infra/settings/settings.js';
import { ConnectorCatalog } from '../../modules/connections/connector-catalog.js';
import { keyFileToText, REFRESH_TOKEN } from '../../modules/sources/config-validator.js';
import { SOURCE_DEFAULTS } from '../../modules/sources/source.schemas.js';
import type { Connector, JsonObject } from '../../sdk/contract/connector.js';
import { createNetwork } from '../../sdk/network/create-network.js';
import { resolveLocation } from '../location.js';
import { chooseSiteOrFeed } from '../site-or-feed.js';
import { printable } from '../terminal.js';
import { UsageError } from '../usage-error.js';
import type { Connect } from './checks.js';
import { CHECKS, formatResult, runChecks } from './report.js';

const MESSAGES_SHOWN = 3;

export interface DoctorOptions {
  seconds: string;
  items: string;
}

function parseCount(flag: string, text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new UsageError(`${flag} takes a whole number from 1 to 999999.`);
}

/** A source that exists only in this process. It needs no database. */
class UnsavedSource {
  readonly redactor = new Redactor();

  constructor(
    private readonly connector: Connector,
    public config: JsonObject,
    private readonly grants: Grants,
    private readonly settings: Settings,
    private readonly limitMs: number,
  ) {
    for (const secret of secretsOf(connector, config)) this.redactor.add(secret);
  }

  readonly connect: Connect = async (work) => {
    const { grants, limitMs } = this;
    const { env } = this.settings;
    const limit = new AbortController();
    const late = new ConnectorError('unreachable', 'The check ran out of time. Raise --seconds.');
    const timer = setTimeout(() => limit.abort(late), limitMs);
    return withAbort([limit.signal], async (signal) => {
      const allowedHosts = [...env.HEADWATER_ALLOWED_HOSTS, ...(grants.hosts ?? [])];
      const network = createNetwork({ signal, allowedHosts, longestWaitMs: limitMs });
      const connection = await this.connector.connect(this.config, {
        signal,
        network,
        folderRoots: [...env.HEADWATER_FOLDER_ROOTS, ...(grants.folders ?? [])],
        hostIdentity: env.HEADWATER_HOST_IDENTITY || grants.hostIdentity === true,
        conceal: (secret) => this.redactor.add(secret),
        log: () => undefined,
        updateConfig: async (change) => void (this.config = await change(this.config)),
      });
      try {
        return await work(connection, signal);
      } finally {
        await connection.close?.().catch(() => undefined);
        await network.close();
      }
    }).finally(() => clearTimeout(timer));
  };
}

/** A provider that replaces a refresh token may have ended the old one, so the new one is kept. */
async function keepNewToken(before: JsonObject, after: JsonObject): Promise<void> {
  const token = valueAt(after, REFRESH_TOKEN);
  if (typeof token !== 'string' || token === valueAt(before, REFRESH_TOKEN)) return;
  const path = join(await mkdtemp(join(tmpdir(), 'headwater-')), 'refresh-token');
  await writeFile(path, token, { mode: 0o600 });
  console.error(`The provider has replaced the refresh token. Take the new one from ${path}.`);
}

/** Prints the report on stdout, and what may name a remote's content on stderr. */
export async function doctor(location: string, options: DoctorOptions): Promise<number> {
  const limitMs = (parseCount('--seconds', options.seconds) * 1000) / CHECKS.length;
  const maxItems = parseCount('--items', options.items);
  const settings = new Settings();
  const { source: given, grants } = await chooseSiteOrFeed(await resolveLocation(location));
  const catalog = await ConnectorCatalog.load(settings, Log.create('warn'), []);
  const connector = catalog.find(given.type);
  if (!connector)
    throw new UsageError(
      `There is no connector "${given.type}". Run \`headwater connectors\` to list them.`,
    );
  keyFileToText(given.config);
  const config = parseOrRefuse(connector.config, given.config, ['config']) as JsonObject;
  const source = new UnsavedSource(connector, structuredClone(config), grants, settings, limitMs);
  const rules = { ...SOURCE_DEFAULTS, filter: { ...SOURCE_DEFAULTS.filter, ...given.filter } };

  console.log(`Headwater ${version}, Node ${process.version}, connector ${connector.type}`);
  const messages: string[] = [];
  let hasFailed = false;
  for await (const result of runChecks(source.connect, rules, maxItems)) {
    console.log(formatResult(result));
    hasFailed ||= result.verdict === 'failed';
    for (const { message } of result.errors?.slice(0, MESSAGES_SHOWN) ?? []) {
      messages.push(`${result.check}: ${printable(source.redactor.redact(message))}`);
    }
  }
  if (messages.length > 0) {
    console.error(
      [
        '',
        'Leave the following out of a bug report, as it may name your content:',
        ...messages,
      ].join('\n'),
    );
  }
  await keepNewToken(config, source.config);
  return hasFailed ? 1 : 0;
}

import type { Connector } from '../sdk/contract/connector.js';
import { Database } from '../infra/database/database.js';
import { Notifications } from '../infra/database/notifications.js';
import { openVault } from '../infra/secrets/open-vault.js';
import type { Vault } from '../infra/secrets/vault.js';
import { prepareDataFolder } from '../infra/settings/data-folder.js';
import type { Settings } from '../infra/settings/settings.js';
import { ConnectorCatalog } from '../modules/connections/connector-catalog.js';
import { Log } from '../infra/log/log.js';

/** What every module of a process stands on. */
export interface Platform {
  settings: Settings;
  log: Log;
  database: Database;
  notifications: Notifications;
  vault: Vault;
  catalog: ConnectorCatalog;
  close(): Promise<void>;
}

export interface PlatformOptions {
  /** Applies unless HEADWATER_LOG_LEVEL is set. */
  logLevel?: string;
  /** Offered beside the built-in ones. */
  connectors?: Connector[];
}

async function findPostgres({ env }: Settings): Promise<{ url: string; release(): Promise<void> }> {
  if (env.DATABASE_URL) return { url: env.DATABASE_URL, release: () => Promise.resolve() };
  const { startEmbeddedPostgres } = await import('../infra/database/embedded/embedded-postgres.js');
  return startEmbeddedPostgres(env.HEADWATER_DATA_DIR);
}

export async function openPlatform(
  settings: Settings,
  options: PlatformOptions = {},
): Promise<Platform> {
  const { env } = settings;
  const log = Log.create(env.HEADWATER_LOG_LEVEL ?? options.logLevel ?? 'info');
  const closers: (() => Promise<void>)[] = [];
  const close = async () => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    const catalog = await ConnectorCatalog.load(settings, log, options.connectors ?? []);
    await prepareDataFolder(env.HEADWATER_DATA_DIR);
    const postgres = await findPostgres(settings);
    closers.push(() => postgres.release());
    const database = await Database.open(postgres.url, env.HEADWATER_LEASE_SECONDS * 1000);
    closers.push(() => database.close());
    const vault = await openVault(database, settings);
    const notifications = new Notifications(postgres.url);
    closers.push(() => notifications.close());
    await notifications.listen();
    return { settings, log, database, notifications, vault, catalog, close };
  } catch (error) {
    await close();
    throw error;
  }
}

import { realpath, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { fingerprintOf } from '../base/fingerprint.js';
import type { Grants } from '../infra/database/entities/source.entity.js';
import { fieldErrors, invalid } from '../infra/http/api-error.js';
import { stringsIn } from '../infra/secrets/config-secrets.js';
import {
  newSourceSchema,
  SOURCE_DEFAULTS,
  type NewSource,
} from '../modules/sources/source.schemas.js';
import type { JsonObject } from '../sdk/contract/connector.js';
import { parseHostRule } from '../sdk/network/allowed-hosts.js';
import { readSourceFile } from './source-file.js';
import { UsageError } from './usage-error.js';

const S3_URL = /^s3:\/\/([^/]+)\/?(.*)$/is;
const MAX_NAME_CHARS = 200;
const IDENTITY_VARIABLES = [
  'AWS_PROFILE',
  'AWS_SHARED_CREDENTIALS_FILE',
  'AWS_WEB_IDENTITY_TOKEN_FILE',
  'AWS_CONTAINER_CREDENTIALS_RELATIVE_URI',
  'AWS_CONTAINER_CREDENTIALS_FULL_URI',
];

export interface Located {
  location: string;
  grants: Grants;
  source: NewSource;
  /** For a URL, which `source` takes as a feed: the same as a website. */
  asSite?: Located;
}

const toSourceName = (text: string) => text.slice(0, MAX_NAME_CHARS).trim() || 'Source';

function parseHosts(text: string): string[] {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname) return [];
  return [url.port ? url.host : url.hostname];
}

/** An Azure connection string names its endpoint inside. */
const urlsIn = (text: string) => [text, ...(text.match(/(?<=Endpoint=)https?:[^;\s]+/gi) ?? [])];

/** What the operator names is allowed: the config's hosts and its folder. */
export function grantsFor({ type, config }: Pick<NewSource, 'type' | 'config'>): Grants {
  const hosts = stringsIn(config).flatMap(({ path, text }) =>
    path.at(-1) === 'host' ? [text.trim()] : urlsIn(text).flatMap(parseHosts),
  );
  const folders = type === 'folder' && typeof config.path === 'string' ? [config.path] : [];
  return { hosts: hosts.filter((host) => parseHostRule(host)), folders };
}

/** The identity is hashed, as a feed's URL can hold a token. */
function locate(identity: unknown[], source: NewSource, grants: Grants = {}): Located {
  return { location: fingerprintOf(identity), source, grants: { ...grantsFor(source), ...grants } };
}

function bucketAt(url: string, env: NodeJS.ProcessEnv): Located {
  const [, bucket, prefix] = S3_URL.exec(url) ?? [];
  if (!bucket) throw new UsageError(`${url} names no bucket. Write s3://bucket/prefix.`);
  const given: JsonObject = {
    bucket,
    prefix,
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION,
    endpoint: env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL,
    accessKeyId: env.AWS_ACCESS_KEY_ID,
    secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
    sessionToken: env.AWS_SESSION_TOKEN,
  };
  const config = Object.fromEntries(Object.entries(given).filter(([, value]) => value));
  const hasProfile =
    IDENTITY_VARIABLES.some((name) => env[name]) || existsSync(join(homedir(), '.aws'));
  const identity = ['s3', config.endpoint, bucket, prefix];
  return locate(
    identity,
    { type: 's3', name: toSourceName(url), config },
    { hostIdentity: hasProfile && !config.accessKeyId },
  );
}

/** A login in the URL becomes `auth`, where it is a secret. */
function feedOrSiteAt(location: string): Located {
  const url = location.replace(/(?<=^https?:\/\/)[^/?#]*@/i, '');
  const { username = '', password = '' } = URL.parse(location) ?? {};
  const auth = { type: 'basic', username: unescape(username), password: unescape(password) };
  const config = { url, ...(username && { auth }) };
  const name = toSourceName(url.replace(/[?#].*/s, ''));
  const locateAs = (type: string) => locate([type, url], { type, name, config });
  return { ...locateAs('rss'), asSite: locateAs('web') };
}

/** A file is the whole source: a setting that is taken out of it goes back to its default. */
function withDefaults(source: NewSource): NewSource {
  const { knowledgeBase, deletion, filter, chunking, keepOriginals, access } = SOURCE_DEFAULTS;
  return {
    knowledgeBase,
    keepOriginals,
    access,
    metadata: null,
    urlTemplate: null,
    ...source,
    deletion: { mode: undefined, ...deletion, ...source.deletion },
    filter: { ...filter, ...source.filter },
    // A file that does not name it leaves a source from before this setting as it is.
    extraction: source.extraction && { ...SOURCE_DEFAULTS.extraction, ...source.extraction },
    chunking: source.chunking === null ? null : { ...chunking, ...source.chunking },
  };
}

export const toFileLocation = (type: string, path: string) => fingerprintOf(['file', type, path]);

async function sourceIn(path: string, env: NodeJS.ProcessEnv): Promise<Located> {
  const parsed = newSourceSchema.safeParse(await readSourceFile(path, env));
  if (!parsed.success)
    throw new UsageError(`${path}: ${invalid(fieldErrors(parsed.error.issues)).message}`);
  const source = withDefaults({ name: toSourceName(basename(path)), ...parsed.data });
  if (source.type === 'folder' && typeof source.config.path === 'string') {
    source.config.path = resolve(dirname(path), source.config.path);
  }
  return { location: toFileLocation(source.type, path), source, grants: grantsFor(source) };
}

export async function resolveLocation(location: string, env = process.env): Promise<Located> {
  if (/^s3:\/\//i.test(location)) return bucketAt(location, env);
  if (/^https?:\/\//i.test(location)) return feedOrSiteAt(location);
  const path = await realpath(location).catch(() => undefined);
  if (path === undefined) {
    const advice = "A website's address must start with https:// or http://.";
    throw new UsageError(`There is no folder or file at ${location}. ${advice}`);
  }
  if ((await stat(path)).isDirectory()) {
    return locate(['folder', path], {
      type: 'folder',
      name: toSourceName(basename(path)),
      config: { path },
    });
  }
  if (/\.(json|ya?ml)$/i.test(path)) return sourceIn(path, env);
  throw new UsageError(
    `${location} is neither a folder nor a JSON or YAML source. For one file, use \`headwater extract\`.`,
  );
}

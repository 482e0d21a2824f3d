import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { parseYamlDocuments } from '../../base/yaml.js';
import { childEntries, isObject, type Path } from '../../infra/secrets/config-marks.js';
import type { Json, JsonObject } from '../../sdk/contract/connector.js';
import { decodeText } from '../../sdk/text/decode.js';
import { fillVariables, parseFile } from '../source-file.js';
import { UsageError } from '../usage-error.js';
import { findLine } from './find-line.js';

const DATA_FILE = /\.(json|ya?ml)$/i;
const LISTS = ['sources', 'destinations'] as const;

/** One source or destination of a file. */
export interface Entry {
  list: (typeof LISTS)[number];
  value: JsonObject;
  /** The real path of a file that holds nothing else, by which `sync` and `serve` know it too. */
  ownFile?: string;
  /** `FILE, line N` for one of its fields. */
  locate(field: Path): string;
}

type Found = { path: Path; value: Json | undefined; list?: Entry['list'] };
type Locate = (path: Path) => string;

/** A linked folder counts too, once: `--prune` would delete what it holds if it were passed over. */
async function listFiles(folder: string, seen = new Set<string>()): Promise<string[]> {
  const realPath = await realpath(folder);
  if (seen.has(realPath)) return [];
  seen.add(realPath);
  const files: string[] = [];
  for (const name of await readdir(folder)) {
    if (name.startsWith('.') || name === 'node_modules') continue;
    const path = join(folder, name);
    const target = await stat(path).catch(() => undefined);
    if (!target) throw new UsageError(`${path} cannot be opened, or is a link that leads nowhere.`);
    if (target.isDirectory()) files.push(...(await listFiles(path, seen)));
    else if (DATA_FILE.test(name)) files.push(path);
  }
  return files.sort();
}

/** A document is one entry, a list of them, or `sources` and `destinations`. */
function findEntries(document: Json | undefined, locate: Locate): Found[] {
  if (document === null) return [];
  if (Array.isArray(document)) {
    return childEntries(document).map(([index, value]) => ({ path: [index], value }));
  }
  if (!isObject(document) || !LISTS.some((list) => list in document)) {
    return [{ path: [], value: document }];
  }
  return Object.entries(document).flatMap(([field, values]) => {
    const list = LISTS.find((name) => name === field);
    if (!list)
      throw new UsageError(
        `${locate([field])}: ${field}: There is no such field. Use "sources" or "destinations"`,
      );
    if (values !== null && !Array.isArray(values)) {
      throw new UsageError(`${locate([field])}: ${field}: Must be a list`);
    }
    return childEntries(values).map(([index, value]) => ({ path: [field, index], value, list }));
  });
}

function toEntry({ path, value, list }: Found, folder: string, locate: Locate): Entry {
  if (!isObject(value)) throw new UsageError(`${locate(path)}: Must be a source or a destination`);
  const { type, config } = value;
  if (type === 'folder' && isObject(config) && typeof config.path === 'string') {
    config.path = resolve(folder, config.path);
  }
  return {
    list: list ?? ('embedding' in value ? 'destinations' : 'sources'),
    value,
    locate: (field) => locate([...path, ...field]),
  };
}

async function readFileEntries(file: string, env: NodeJS.ProcessEnv): Promise<Entry[]> {
  const realPath = await realpath(file);
  const text = decodeText(await readFile(file));
  const documents = childEntries(parseFile(file, text, parseYamlDocuments));
  const entries = documents.flatMap(([index, document = null]) => {
    const locate: Locate = (path) => `${file}, line ${findLine(text, Number(index), path)}`;
    const [unset] = fillVariables(document, env);
    if (unset) throw new UsageError(`${locate(unset.path)}: The variable ${unset.name} is not set`);
    return findEntries(document, locate).map((found) => toEntry(found, dirname(realPath), locate));
  });
  // A failed template or download leaves such a file, and `--prune` would take it at its word.
  if (documents.every(([, document]) => document === null)) {
    throw new UsageError(`${file}, line 1: The file is empty. For no sources, write "sources: []"`);
  }
  return entries.length === 1 ? entries.map((it) => ({ ...it, ownFile: realPath })) : entries;
}

/** Reads a file, or every JSON and YAML file below a folder. */
export async function readEntries(path: string, env = process.env): Promise<Entry[]> {
  const found = await stat(path).catch(() => undefined);
  if (!found) throw new UsageError(`There is no folder or file at ${path}.`);
  const files = found.isDirectory() ? await listFiles(path) : [path];
  if (files.length === 0) throw new UsageError(`${path} holds no JSON or YAML file.`);
  const entries: Entry[] = [];
  for (const file of files) entries.push(...(await readFileEntries(file, env)));
  return entries;
}

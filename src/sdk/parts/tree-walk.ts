import { z } from 'zod';
import type { Gap, Item, Json, Page } from '../contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { folderGap } from './path-gaps.js';

export type Entry<Folder> = { name: string } & ({ item: Item } | { folder: Folder });

export interface Listing<Folder> {
  entries: Entry<Folder>[];
  gaps: Gap[];
}

export interface Tree<Folder> {
  root: Folder;
  /** `prefix` starts the key of each entry: empty, or the folder's path and a slash. */
  read(folder: Folder, prefix: string): Promise<Listing<Folder>>;
  skipFolders: string[];
  pageSize: number;
}

const READ_AHEAD = 4;
const MAX_DEPTH = 100;
/** Any other error concerns the whole server, and ends the walk. */
const LOCAL_ERRORS = ['permission', 'not_found', 'auth', 'remote', 'config', 'blocked'];
const SKIP_ADVICE = 'To leave a folder out, add it to "Skip folders" (skipFolders).';

const checkpointSchema = z.array(z.string());

export const skipFoldersField = z
  .array(z.string().min(1))
  .default([])
  .describe('Paths of folders below the root that are not entered, such as lost+found.');

export const filesPerPageField = z
  .int()
  .min(1)
  .max(10_000)
  .default(500)
  .meta({ description: 'How many files to list between two checkpoints.', advanced: true });

type Step = { item: Item; path: string[] } | { gap: Gap };

async function readSubfolder<Folder>(tree: Tree<Folder>, folder: Folder, path: string[]) {
  const shown = path.join('/');
  if (path.length > MAX_DEPTH) {
    const reason = `Folders nest more than ${MAX_DEPTH} deep below "${path[0]}", maybe in a loop`;
    throw new ConnectorError('remote', `${reason}. ${SKIP_ADVICE}`);
  }
  try {
    return await tree.read(folder, `${shown}/`);
  } catch (error) {
    if (!(error instanceof ConnectorError && LOCAL_ERRORS.includes(error.code))) throw error;
    const message = `Cannot list "${shown}": ${error.message} ${SKIP_ADVICE}`;
    return { entries: [], gaps: [folderGap(`${shown}/`, error.code, message)] };
  }
}

/** Depth first and by name, so that a path says how far a walk has come. */
async function* steps<Folder>(
  tree: Tree<Folder>,
  listing: Listing<Folder>,
  path: string[],
  [resumeAt, ...resumeBelow]: string[],
): AsyncGenerator<Step> {
  for (const gap of listing.gaps) yield { gap };
  const entries = listing.entries
    .filter(({ name }) => resumeAt === undefined || name >= resumeAt)
    .filter(
      (entry) => 'item' in entry || !tree.skipFolders.includes([...path, entry.name].join('/')),
    )
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const unread = entries.flatMap((entry) => ('folder' in entry ? entry : [])).reverse();
  const reading: Promise<Listing<Folder>>[] = [];

  for (const entry of entries) {
    for (let next; reading.length < READ_AHEAD && (next = unread.pop());) {
      const pending = readSubfolder(tree, next.folder, [...path, next.name]);
      // It is awaited in its turn, unless the walk ends first.
      pending.catch(() => undefined);
      reading.push(pending);
    }
    const entryPath = [...path, entry.name];
    if ('item' in entry) {
      yield { item: entry.item, path: entryPath };
      continue;
    }
    const below = await reading.shift();
    if (below) yield* steps(tree, below, entryPath, entry.name === resumeAt ? resumeBelow : []);
  }
}

/** Every file of a remote tree. A folder that cannot be read leaves a gap. */
export async function* walkTree<Folder>(
  tree: Tree<Folder>,
  checkpoint?: Json,
): AsyncIterable<Page> {
  const skipFolders = tree.skipFolders.map((folder) => folder.replace(/^\.?\/|\/$/g, ''));
  const resume = checkpointSchema.safeParse(checkpoint).data ?? [];
  const top = await tree.read(tree.root, '');
  let items: Item[] = [];

  for await (const step of steps({ ...tree, skipFolders }, top, [], resume)) {
    if ('gap' in step) {
      yield { items: [], gaps: [step.gap] };
    } else if (items.push(step.item) >= tree.pageSize) {
      yield { items, checkpoint: step.path };
      items = [];
    }
  }
  yield { items };
}

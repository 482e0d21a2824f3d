import { hash, randomUUID } from 'node:crypto';
import {
  lstat,
  mkdir,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  rmdir,
  writeFile,
} from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { readIfPresent } from '../infra/settings/data-folder.js';
import type { StoredDocuments } from '../modules/documents/stored-documents.js';
import { isSafePath, pathsFor } from './mirror-names.js';
import { UsageError } from './usage-error.js';

const LEDGER = '.headwater-out.json';

/** By document id: its file, and the hashes that show a file to be as the mirror wrote it. */
const ledgerSchema = z.record(
  z.string(),
  z.object({
    sourceId: z.string(),
    path: z.string().refine(isSafePath),
    hashes: z.array(z.string()),
  }),
);
type Ledger = z.infer<typeof ledgerSchema>;
type Entry = Ledger[string];

/** A source's documents as Markdown files. It changes and removes only files that it wrote. */
export class Mirror {
  /** In lower case, as some file systems compare names. */
  private readonly taken = new Set<string>();

  private constructor(
    private readonly root: string,
    private readonly ledger: Ledger,
  ) {}

  static async open(
    folder: string,
    mirrored: string[],
    otherSources: string[] = [],
  ): Promise<Mirror> {
    try {
      await mkdir(folder, { recursive: true });
      const root = await realpath(folder);
      const saved = await readIfPresent(join(root, LEDGER));
      if ((await realPaths(mirrored)).includes(root))
        throw new Error('it is the folder that is being synced');
      if (saved === undefined) await checkHidesNothing(root, [...mirrored, ...otherSources]);
      const ledger = ledgerSchema.safeParse(JSON.parse(saved ?? '{}')).data;
      if (!ledger) throw new Error(`its ${LEDGER} is damaged`);
      const mirror = new Mirror(root, ledger);
      // The ledger also keeps a source that holds this folder from listing it.
      await mirror.saveLedger();
      return mirror;
    } catch (error) {
      throw new UsageError(`Cannot use ${folder} for --out: ${messageOf(error)}.`);
    }
  }

  async update(documents: StoredDocuments, sourceId: string): Promise<void> {
    const wanted = new Map<string, { key: string; markdownHash: string }>();
    for await (const page of documents.scan(sourceId)) {
      for (const { id, key, markdownHash } of page)
        if (markdownHash) wanted.set(id, { key, markdownHash });
    }
    for (const [id, entry] of Object.entries(this.ledger)) {
      if (entry.sourceId === sourceId && !wanted.has(id)) await this.remove(id, entry);
      else this.take(entry.path);
    }

    const due = new Map<string, Entry>();
    for (const [id, { key, markdownHash }] of wanted) {
      const old = this.ledger[id];
      const found = old && (await this.inspect(old.path));
      if (found === markdownHash) continue;
      const isOurs = old && (found === 'free' || old.hashes.includes(found ?? ''));
      const path = isOurs ? old.path : await this.freePath(key, id);
      const hashes = isOurs && found !== 'free' ? [markdownHash, found ?? ''] : [markdownHash];
      due.set(id, (this.ledger[id] = { sourceId, path, hashes }));
    }
    // Saved first, so that a crash leaves no file that the ledger does not know.
    await this.saveLedger();
    for (const [id, { path }] of due) {
      const markdown = await documents.markdown(id);
      if (markdown !== undefined) await this.write(path, markdown);
    }
  }

  /** `free`, `blocked` by a link or another kind of entry, or the hash of the file that is there. */
  private async inspect(path: string): Promise<string> {
    const parts = path.split('/');
    for (let depth = 1; depth <= parts.length; depth += 1) {
      const entry = await lstat(join(this.root, ...parts.slice(0, depth))).catch(() => undefined);
      if (!entry) return 'free';
      if (!(depth === parts.length ? entry.isFile() : entry.isDirectory())) return 'blocked';
    }
    return hash('sha256', await readFile(join(this.root, path)));
  }

  private async freePath(key: string, id: string): Promise<string> {
    for (const path of [...pathsFor(key, id), `${randomUUID()}.md`]) {
      if (this.isTaken(path) || (await this.inspect(path)) !== 'free') continue;
      this.take(path);
      return path;
    }
    throw new Error(`There is no free name for ${key} in ${this.root}.`);
  }

  private take(path: string): void {
    this.taken.add(path.toLowerCase());
    for (const folder of parentFolders(path)) this.taken.add(`${folder.toLowerCase()}/`);
  }

  private isTaken(path: string): boolean {
    return [path, `${path}/`, ...parentFolders(path)].some((name) =>
      this.taken.has(name.toLowerCase()),
    );
  }

  private async remove(id: string, { path, hashes }: Entry): Promise<void> {
    Reflect.deleteProperty(this.ledger, id);
    if (!hashes.includes(await this.inspect(path))) return;
    await rm(join(this.root, path));
    // Only a folder that is empty now goes.
    for (const folder of parentFolders(path).reverse())
      await rmdir(join(this.root, folder)).catch(() => undefined);
  }

  private saveLedger(): Promise<void> {
    return this.write(LEDGER, JSON.stringify(this.ledger));
  }

  /** A rename replaces a link rather than following it. */
  private async write(path: string, text: string): Promise<void> {
    const target = join(this.root, path);
    const draft = join(this.root, `.headwater-${randomUUID()}`);
    await mkdir(dirname(target), { recursive: true });
    await writeFile(draft, text, { flag: 'wx' });
    await rename(draft, target);
  }
}

/** A source leaves a mirror out, so what it had synced from that folder would be deleted. */
async function checkHidesNothing(root: string, sourceFolders: string[]): Promise<void> {
  const holder = (await realPaths(sourceFolders)).find((source) =>
    root.startsWith(join(source, sep)),
  );
  if (holder && (await readdir(root)).length > 0) {
    throw new Error(`it holds files of ${holder}, which is being synced. Choose an empty one`);
  }
}

function realPaths(paths: string[]): Promise<string[]> {
  return Promise.all(paths.map((path) => realpath(path).catch(() => path)));
}

function parentFolders(path: string): string[] {
  const parts = path.split('/').slice(0, -1);
  return parts.map((_, index) => parts.slice(0, index + 1).join('/'));
}

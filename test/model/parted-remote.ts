import { ConnectorError } from '../../src/base/errors.js';
import { toSnapshot } from '../../src/sdk/contract/page.js';
import { MemoryRemote } from '../support/memory-connector.js';

export const FOLDERS = ['a', 'b', 'c'];
export const folderOf = (key: string) => key[0];

/** What one run meets at the remote, and what the remote has told it. */
export class Visit {
  /** The folders that cannot be listed. */
  failing: string[] = [];
  /** Comes before each page and download. It may throw. */
  onCall = async () => undefined;
  readonly shown = new Set<string>();
  readonly reportedGone = new Set<string>();
  /** The folders that a listing has shown whole, from its start to its end. */
  readonly covered = new Set<string>();
  hasListedAll = false;
}

/**
 * A remote of three folders, each of which can fail alone. The config's `note` names the folders to
 * read. A cursor has a place in the change log for each folder.
 */
export class PartedRemote extends MemoryRemote {
  visit = new Visit();
  private readonly changes: string[] = [];
  private readonly versions = new Map();
  private edits = 0;

  constructor(
    readonly kind: {
      polls: boolean;
      hasSnapshot: boolean;
      shifting: boolean;
      /** How a gap says what it hides. */
      gaps: 'partId' | 'keyPrefix' | 'unbounded';
    },
  ) {
    super();
  }

  write(key: string, isSilent: boolean) {
    const fingerprint = `v${++this.edits}`;
    this.versions.set(key, { text: `${key} ${fingerprint}`, item: { key, fingerprint } });
    this.restore(key, isSilent);
  }

  /** Brings the last version back. Silently, it is as if it had kept its old date. */
  restore(key: string, isSilent: boolean) {
    this.entries.set(key, this.versions.get(key));
    if (!isSilent) this.changes.push(key);
  }

  erase(key: string, isSilent: boolean) {
    this.entries.delete(key);
    if (!isSilent) this.changes.push(key);
  }

  get erased(): string[] {
    return [...this.versions.keys()].filter((key) => !this.entries.has(key));
  }

  expireCursors() {
    this.oldestCursor = this.changes.length;
  }

  override connect({ note }) {
    const { visit, kind } = this;
    const folders = [...note];
    const list = (checkpoint?) => this.listAll(visit, folders, checkpoint);
    return {
      windowed: undefined,
      shifting: kind.shifting,
      test: async () => undefined,
      load: list,
      fetch: ({ key }) => this.download(visit, key),
      ...(kind.polls && { poll: (cursor) => this.listChanges(visit, folders, cursor) }),
      ...(kind.hasSnapshot && { snapshot: () => toSnapshot(list()) }),
    };
  }

  private toGap(folder: string) {
    const bounds = { partId: { partId: folder }, keyPrefix: { keyPrefix: `${folder}/` } };
    const gap = { part: folder, code: 'permission', message: `${folder} is closed.` };
    return { ...gap, ...bounds[this.kind.gaps] };
  }

  private toPage(visit: Visit, folder: string, keys: string[]) {
    const present = keys.filter((key) => this.entries.has(key));
    const gone = keys.filter((key) => !this.entries.has(key));
    for (const key of present) visit.shown.add(key);
    for (const key of gone) visit.reportedGone.add(key);
    return {
      partId: this.kind.gaps === 'partId' ? folder : undefined,
      items: present.map((key) => ({ ...this.entries.get(key).item })),
      removed: { keys: gone },
    };
  }

  private keysAfter(folder: string, after = '') {
    return [...this.entries.keys()].filter((key) => folderOf(key) === folder && key > after).sort();
  }

  private async *listAll(visit: Visit, folders: string[], checkpoint?) {
    let cursor = checkpoint?.cursor ?? {};
    let after = checkpoint?.after ?? '';
    const start = checkpoint?.start ?? this.changes.length;
    for (const folder of folders.filter((name) => name >= after.slice(0, 1))) {
      await visit.onCall();
      if (visit.failing.includes(folder)) {
        // Without a place in the cursor, the next poll lists the whole folder.
        const { [folder]: _forgotten, ...others } = cursor;
        cursor = this.kind.gaps === 'partId' ? others : { ...others, [folder]: start };
        yield { items: [], gaps: [this.toGap(folder)], cursor };
        continue;
      }
      cursor = { ...cursor, [folder]: start };
      for (let hasMore = true; hasMore;) {
        const rest = this.keysAfter(folder, after);
        const keys = rest.slice(0, this.pageSize);
        after = keys.at(-1) ?? after;
        yield { ...this.toPage(visit, folder, keys), cursor, checkpoint: { after, cursor, start } };
        hasMore = rest.length > keys.length;
        if (hasMore) await visit.onCall();
      }
    }
    if (checkpoint) return;
    visit.hasListedAll = true;
    for (const folder of folders) if (!visit.failing.includes(folder)) visit.covered.add(folder);
  }

  private async *listChanges(visit: Visit, folders: string[], cursor) {
    if (folders.some((folder) => cursor[folder] < this.oldestCursor)) {
      throw new ConnectorError('cursor_expired', 'Too old.');
    }
    for (const folder of folders) {
      await visit.onCall();
      const from = cursor[folder];
      const moved = { ...cursor, [folder]: this.changes.length };
      if (visit.failing.includes(folder)) {
        if (this.kind.gaps !== 'partId') cursor = moved;
        yield { items: [], gaps: [this.toGap(folder)], cursor };
        continue;
      }
      const changed = this.changes.slice(from).filter((key) => folderOf(key) === folder);
      const keys = from === undefined ? this.keysAfter(folder) : [...new Set(changed)];
      cursor = moved;
      yield { ...this.toPage(visit, folder, keys), cursor };
    }
  }

  private async download(visit: Visit, key: string) {
    await visit.onCall();
    const entry = this.entries.get(key);
    if (!entry) throw new ConnectorError('not_found', `${key} is gone.`);
    return { body: Buffer.from(entry.text), fingerprint: entry.item.fingerprint };
  }
}

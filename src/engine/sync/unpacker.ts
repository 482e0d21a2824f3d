import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ContentError, toErrorInfo } from '../../base/errors.js';
import type { Item } from '../../sdk/contract/connector.js';
import { MAX_VOLUME } from '../extraction/members/limits.js';
import type { Member, Volume } from '../extraction/members/member.js';
import { FairBudget } from '../../base/fair-budget.js';
import { admit, awaitsChildren, toChildItem } from './children.js';
import { compare } from './compare.js';
import { ContentReader } from './content-reader.js';
import type { ReceivedFile } from './extract-content.js';
import { parentTerms, pathOf, scopeOf, screen } from './filter.js';
import { holdMemory } from './hold-memory.js';
import { childId } from './ids.js';
import type { Extracted } from './ingest.js';
import { isPermanent } from './item-errors.js';
import type { ExtractedOutcome, Outcome, UnpackedOutcome } from './outcome.js';
import { reject } from './reject.js';
import type { StoredDocument } from './store.js';
import type { SyncRun } from './sync-run.js';

/** Each may fill the spool folder up to the limit of one item. */
const ITEMS_AT_ONCE = 2;
/** Of children between extraction and commit. */
const WINDOW_BYTES = 8 * 1024 * 1024;
const LEAST_BYTES = 8 * 1024;

interface Child {
  id: string;
  parentId: string;
  item: Item;
  member: Member;
  stored: StoredDocument | undefined;
}

/** Where in an item's tree of files the work is. The allowance is the whole tree's. */
interface Level {
  depth: number;
  allowance: Volume;
}

/**
 * Stores the members of archives and the attachments of mail files, in three steps: the parent,
 * marked as unpacking; its children, in as many batches as they need; and the word that those are
 * all. Until that word is stored, the next run reads the parent again.
 */
export class Unpacker {
  private readonly places = new FairBudget(ITEMS_AT_ONCE);
  private readonly window = new FairBudget(WINDOW_BYTES);
  private readonly inScope: (item: Item) => boolean;
  private readonly reader: ContentReader;

  /** `commit` keeps the order of its calls, and resolves once the outcome is stored or given up. */
  constructor(
    private readonly run: SyncRun,
    private readonly commit: (outcome: Outcome) => Promise<void>,
  ) {
    // An archive that is included is included whole.
    this.inScope = scopeOf({ ...run.source.filter, include: ['**'] });
    this.reader = new ContentReader(run);
  }

  /** Resolves to the item's last outcome, which the caller commits. */
  async finish({ outcome, file, release }: Extracted): Promise<Outcome> {
    if (!this.run.source.extraction.archives) return outcome;
    const level = { depth: 1, allowance: { ...MAX_VOLUME } };
    const parent = admit(outcome, level.allowance, level.depth);
    if (!awaitsChildren(parent)) return parent;
    return this.afterParent(parent, release, async () => {
      const leave = await this.places.take();
      return this.storeChildren(parent, file, level).finally(leave);
    });
  }

  private async afterParent<T>(parent: Outcome, release: () => void, work: () => Promise<T>) {
    const committed = this.commit(parent).finally(release);
    try {
      return await work();
    } catch (error) {
      // The error becomes the parent's next outcome, and one batch cannot write a document twice.
      await committed;
      throw error;
    }
  }

  private async storeChildren(
    parent: ExtractedOutcome,
    { name, mediaType, download }: ReceivedFile,
    level: Level,
  ): Promise<UnpackedOutcome> {
    const { source, resources, signal } = this.run;
    signal.throwIfAborted();
    const folder = await mkdtemp(join(resources.spoolFolder, 'members-'));
    try {
      const { maxBytes } = source.filter;
      const input = { name, mediaType, data: download.data, folder, maxBytes };
      const children = await this.lookUp(parent, await resources.extractor.unpack(input, signal));
      let isComplete = true;
      for (const child of children) {
        signal.throwIfAborted();
        const isSettled = await this.storeChild(child, { ...level, depth: level.depth + 1 });
        isComplete &&= isSettled;
      }
      const childIds = children.map(({ id }) => id);
      const terms = isComplete ? parentTerms(source) : null;
      return { kind: 'unpacked', id: parent.id, childIds, terms };
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  private async lookUp(parent: ExtractedOutcome, members: Member[]): Promise<Child[]> {
    const children = members
      .map((member) => ({ member, item: toChildItem(parent, member) }))
      .filter(({ item }) => this.inScope(item))
      .map((child) => ({ ...child, id: childId(parent.id, child.member.path) }));
    const found = await this.run.store.lookUp(children.map(({ id }) => id));
    const storedById = new Map(found.map((stored) => [stored.id, stored]));
    return children.map((it) => ({ ...it, parentId: parent.id, stored: storedById.get(it.id) }));
  }

  /** Resolves to false where a later run must try the child again. */
  private async storeChild(child: Child, level: Level): Promise<boolean> {
    const { source, counts, signal } = this.run;
    const { id, parentId, item, stored } = child;
    // A new address or access list has reached the child with its parent's commit.
    if (compare(item, stored, source) !== 'content_changed') {
      if (!stored?.fresh) counts.unchanged += 1;
      return !stored?.errorCode || isPermanent(stored.errorCode);
    }
    let error = screen(item, source);
    try {
      if (!error) return await this.readChild(child, level);
    } catch (cause) {
      signal.throwIfAborted();
      error = toErrorInfo(cause);
    }
    const release = await this.window.take(LEAST_BYTES);
    void this.commit({ ...reject({ id, item, stored }, error, source), parentId }).finally(release);
    return isPermanent(error.code);
  }

  private async readChild(child: Child, level: Level): Promise<boolean> {
    const { id, parentId, item, member, stored } = child;
    if (!('file' in member)) throw new ContentError(member.error.code, member.error.message);
    const { hash, size, mediaType } = member;
    const download = { hash, size, data: { path: member.file, size } };
    const file = { name: pathOf(item), mediaType, download, allowance: level.allowance };

    const releases = [
      await this.window.take(Math.max(size, LEAST_BYTES)),
      await holdMemory(this.run.resources, size),
    ];
    const release = () => releases.splice(0).forEach((free) => free());
    let outcome: ExtractedOutcome;
    try {
      const content = await this.reader.read(file, stored, releases);
      const read = { kind: 'extracted', id, parentId, item, fetched: {}, content } as const;
      outcome = admit(read, level.allowance, level.depth);
    } catch (error) {
      release();
      throw error;
    }
    if (!awaitsChildren(outcome)) {
      void this.commit(outcome).finally(release);
      return true;
    }
    const last = await this.afterParent(outcome, release, () =>
      this.storeChildren(outcome, file, level),
    );
    void this.commit(last);
    return last.terms !== null;
  }
}

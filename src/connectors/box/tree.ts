import pLimit from 'p-limit';
import { z } from 'zod';
import { ConnectorError } from '../../base/errors.js';
import type { Gap, Item, Json, Page } from '../../sdk/contract/connector.js';
import { readState } from '../../sdk/contract/stored-state.js';
import { hasCode } from '../../sdk/network/responses.js';
import { MAX_SERVER_ERRORS, toGap, toPartError } from '../../sdk/parts/attempts.js';
import type { Part } from '../../sdk/parts/part.js';
import { isWithin, type BoxApi, type Entry } from './api.js';
import { Collaborations } from './collaborations.js';
import { TOP } from './config.js';
import { boxCursor, EVENTS_KEPT_MS, withSharing, type Cursor } from './cursor.js';
import { currentPosition, eventsAfter, toReshared, type Touched } from './events.js';
import { pathOf, toItem } from './files.js';

/** The folders that are still to be listed. The last is being read, from the marker on. */
const place = z.object({
  pending: z.array(z.object({ id: z.string(), path: z.string() })),
  marker: z.string().optional(),
});
type Place = z.infer<typeof place>;
const boxCheckpoint = place.extend({ cursor: boxCursor });

export function isSynced(api: BoxApi, entry: Entry | undefined): entry is Entry {
  return entry !== undefined && api.config.folders.some((id) => isWithin(entry, id));
}

const expired = (reason: string) => new ConnectorError('cursor_expired', reason);

/** One folder of the config, with all below it. */
export class BoxTree implements Part {
  readonly label: string;
  private readonly fewAtOnce = pLimit(4);

  constructor(
    private readonly api: BoxApi,
    readonly id: string,
  ) {
    this.label = id === TOP ? 'the files in Box' : `the Box folder ${id}`;
  }

  check(): Promise<Entry> {
    return this.api.get('folder', this.id);
  }

  async *load(checkpoint?: Json): AsyncGenerator<Page> {
    const resumed = checkpoint === undefined ? undefined : readState(boxCheckpoint, checkpoint);
    const keptUntil = Date.now() + EVENTS_KEPT_MS;
    const start = resumed?.cursor ?? {
      position: await currentPosition(this.api),
      keptUntil,
      watched: {},
    };
    const sharing = new Collaborations(this.api);
    for await (const { files, gaps, next } of this.walk(resumed ?? this.top())) {
      const page = await this.describe(files, sharing, gaps);
      const cursor = withSharing(start, sharing);
      yield { ...page, cursor, checkpoint: { ...next, cursor } };
    }
  }

  async *poll(stored: Json): AsyncGenerator<Page> {
    const start = readState(boxCursor, stored);
    const now = Date.now();
    if (now >= start.keptUntil) throw expired('Box may have dropped events since the last sync.');
    if (now >= (start.sharedUntil ?? Infinity)) throw expired('A collaboration has expired.');
    // A folder that is no longer shared must not look emptied.
    const root = await this.check();
    let cursor = yield* this.compareSharing(root, { ...start, keptUntil: now + EVENTS_KEPT_MS });
    for await (const { position, ...touched } of eventsAfter(this.api, start.position)) {
      if (touched.hasUnnamedSharing && this.api.config.permissions) {
        throw expired('A collaboration has changed on an item that Box does not name.');
      }
      const sharing = new Collaborations(this.api);
      yield* this.readFolders(root, touched, sharing);
      yield await this.readFiles(touched, sharing);
      cursor = withSharing({ ...cursor, position }, sharing);
    }
    yield { items: [], cursor };
  }

  async *keys(): AsyncGenerator<string[] | Gap> {
    for await (const { files, gaps } of this.walk(this.top())) {
      yield files.map(({ id }) => id);
      yield* gaps;
    }
  }

  /** Box tells of a changed collaboration only to the item's owner and to whom it concerns. */
  private async *compareSharing(root: Entry, cursor: Cursor): AsyncGenerator<Page, Cursor> {
    const sharing = new Collaborations(this.api);
    const watched: Cursor['watched'] = {};
    const changed: string[] = [];
    const gaps: Gap[] = [];
    await this.forEach(Object.entries(cursor.watched), async ([name, fingerprint]) => {
      try {
        if (await sharing.hasChanged(name, fingerprint)) changed.push(name);
        else watched[name] = fingerprint;
      } catch (error) {
        gaps.push(this.toGap(`the collaborators of the ${name.replace('/', ' ')}`, error));
      }
    });
    if (gaps.length > 0) yield { items: [], gaps };
    if (changed.length > 0) {
      const touched = toReshared(changed);
      yield* this.readFolders(root, touched, sharing);
      yield await this.readFiles(touched, sharing);
    }
    return withSharing({ ...cursor, watched }, sharing);
  }

  private top(): Place {
    return { pending: [{ id: this.id, path: '' }] };
  }

  /** Depth first, so that few folders are pending. One that cannot be read leaves a gap. */
  private async *walk(from: Place): AsyncGenerator<{ files: Entry[]; gaps: Gap[]; next: Place }> {
    const pending = [...from.pending];
    let start = from.marker;
    let failuresInARow = 0;
    for (let folder; (folder = pending.pop()); start = undefined) {
      try {
        for await (const { entries, next: marker } of this.api.children(folder.id, start)) {
          const subfolders = entries.filter(({ type }) => type === 'folder');
          pending.push(...subfolders.map((one) => ({ id: one.id, path: pathOf(one) })));
          const next = { pending: marker ? [...pending, folder] : [...pending], marker };
          yield { files: entries.filter(({ type }) => type === 'file'), gaps: [], next };
        }
        failuresInARow = 0;
      } catch (error) {
        if (hasCode(error, 'remote')) failuresInARow++;
        if (folder.id === this.id || failuresInARow >= MAX_SERVER_ERRORS) throw error;
        const gaps = [this.toGap(`the folder "${folder.path}"`, error)];
        yield { files: [], gaps, next: { pending: [...pending] } };
      }
    }
  }

  /** Events are silent about what lies in a folder that was moved, renamed or shared anew. */
  private async *readFolders(root: Entry, touched: Touched, sharing: Collaborations) {
    let unnamed = touched.hasUnnamedChange || touched.hasUnnamedSharing;
    const walked: string[] = [];
    for (const [id, mayHaveLeft] of touched.folders) {
      const folder = isWithin(root, id) ? root : await this.api.find('folder', id);
      if (!folder || !isWithin(folder, this.id)) {
        unnamed ||= mayHaveLeft;
        continue;
      }
      if (walked.some((above) => isWithin(folder, above))) continue;
      walked.push(folder.id);
      const pending = [{ id: folder.id, path: pathOf(folder) }];
      for await (const { files, gaps } of this.walk({ pending })) {
        yield await this.describe(files, sharing, gaps);
      }
    }
    if (unnamed) yield { items: [], removed: { unnamed } };
  }

  private async readFiles(touched: Touched, sharing: Collaborations): Promise<Page> {
    const files: Entry[] = [];
    const keys: string[] = [];
    const gaps: Gap[] = [];
    await this.forEach([...touched.files], async (id) => {
      try {
        const file = await this.api.find('file', id);
        if (!isSynced(this.api, file)) keys.push(id);
        else if (isWithin(file, this.id)) files.push(file);
      } catch (error) {
        gaps.push(this.toGap(`the file ${id}`, error));
      }
    });
    return { ...(await this.describe(files, sharing, gaps)), removed: { keys } };
  }

  /** A file whose collaborators cannot be read is a gap, and keeps the list that it has. */
  private async describe(files: Entry[], sharing: Collaborations, earlier: Gap[]): Promise<Page> {
    const gaps = [...earlier];
    if (!this.api.config.permissions) return { items: files.map(toItem), gaps };
    const items = await this.forEach(files, async (file): Promise<Item[]> => {
      try {
        return [{ ...toItem(file), access: await sharing.readersOf(file) }];
      } catch (error) {
        gaps.push(this.toGap(`the collaborators of "${pathOf(file)}"`, error));
        return [];
      }
    });
    return { items: items.flat(), gaps };
  }

  private forEach<One, Result>(all: One[], read: (one: One) => Promise<Result>) {
    return Promise.all(all.map((one) => this.fewAtOnce(read, one)));
  }

  private toGap(label: string, error: unknown): Gap {
    return toGap({ id: this.id, label }, toPartError(error));
  }
}

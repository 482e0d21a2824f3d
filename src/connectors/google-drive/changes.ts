import type { Gap, Page } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { outOfSight, unless } from '../../sdk/network/responses.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { FOLDER, type Change, type DriveFile } from './schemas.js';
import { SERVICE } from './api.js';
import type { DriveListing } from './listing.js';
import type { Scope } from './scope.js';
import { USER_LOG } from './state.js';

/** The last change of each file, in the order of those changes. */
function latest(changes: Change[]): Map<string, Change> {
  const byId = new Map<string, Change>();
  for (const change of changes) {
    const id = change.fileId ?? change.driveId ?? '';
    byId.delete(id);
    byId.set(id, change);
  }
  return byId;
}

/** Where `removed` and `file` disagree, as after a move to another drive, the file is asked for. */
async function fileAfter({ api }: DriveListing, id: string, { fileId, removed, file }: Change) {
  if (!fileId || (removed && !file)) return undefined;
  if (!removed && file) return file;
  return unless(['not_found'], api.file({ id, resourceKey: file?.resourceKey }));
}

function lostDrive(name: string): Gap {
  const message = outOfSight(`The shared drive "${name}"`);
  return { part: `the shared drive "${name}"`, code: 'permission', message };
}

/** Whether a file that has no place in the source is sure to be gone from it. */
async function hasLeft(scope: Scope, file: DriveFile | undefined, hasLostRoot: boolean) {
  if (scope.gaps.length === 0) return file !== undefined || !hasLostRoot;
  // It may lie below the root that cannot be read, unless it was trashed below another.
  return file?.trashed && (await scope.placeOf({ ...file, trashed: false })) !== undefined;
}

/** The roots are checked first: losing access to one reports all that is in it as removed. */
async function* pagesFor(listing: DriveListing, changes: Change[]): AsyncGenerator<Page, void> {
  const scope = await listing.scope();
  const lostRoot = listing.cursor.roots.find(({ id }) => !scope.isRoot(id));
  const walk = await listing.walk();
  await listing.visitNewRoots(walk);

  const changed = latest(changes);
  for (const [id, change] of changed) change.file = await fileAfter(listing, id, change);
  for (const [id, { fileId, file }] of changed) if (fileId) scope.refresh(id, file);

  const keys: string[] = [];
  const outside: string[] = [];
  let unnamed = false;
  for (const [id, change] of changed) {
    // A change of a shared drive is one of its name or its members.
    const file = change.fileId ? change.file : scope.roots.find((root) => root.id === id);
    const place = await scope.placeOf(file);
    if (!place && (!change.fileId || file?.mimeType === FOLDER)) outside.push(id);
    if (file && place) {
      await walk.visit(file, place.path);
    } else if (change.fileId) {
      if (await hasLeft(scope, file, lostRoot !== undefined)) keys.push(id);
      // A folder is reported alone, and a file that is out of sight may have been a folder.
      if (scope.dropShortcut(id) || !file || file.mimeType === FOLDER) unnamed = true;
    }
  }

  // New members of a drive or folder are logged for it alone, though all below inherits them.
  for (const entry of await scope.entriesBelow(outside)) {
    const place = await scope.placeOf(entry);
    if (place) await walk.visit(entry, place.path);
  }

  // A named root that cannot be read is a gap of the walk already.
  const gaps = lostRoot && scope.gaps.length === 0 ? [lostDrive(lostRoot.name)] : [];
  yield { items: [], removed: { keys, unnamed }, gaps };
  for await (const round of walk.rounds()) yield await listing.toPage(round);
}

/** The account has left a shared drive. Unless that is a root, what it still sees must be found anew. */
async function* afterLeaving(listing: DriveListing, driveId: string): AsyncGenerator<Page, void> {
  const scope = await listing.scope();
  const wasRoot = listing.cursor.roots.some(({ id }) => id === driveId);
  if (wasRoot && !scope.isRoot(driveId)) return yield* pagesFor(listing, []);
  throw new ConnectorError(
    'cursor_expired',
    `The account can no longer read the changes of the drive ${driveId}.`,
  );
}

async function* readLog(
  listing: DriveListing,
  log: string,
  token: string,
): AsyncGenerator<Page, void> {
  const { api, cursor } = listing;
  const next = pageGuard(SERVICE);
  let pageToken: string | undefined = token;
  while (pageToken) {
    const page: Awaited<ReturnType<typeof api.changes>> | undefined =
      log === USER_LOG
        ? await api.changes(pageToken)
        : await unless(['permission', 'not_found'], api.changes(pageToken, log));
    if (!page) return yield* afterLeaving(listing, log);
    if (page.changes.length > 0) yield* pagesFor(listing, page.changes);

    // `newStartPageToken` comes on the last page only.
    cursor.logs[log] = page.nextPageToken ?? page.newStartPageToken ?? pageToken;
    yield { items: [], cursor: structuredClone(cursor) };
    pageToken = next(page.nextPageToken);
  }
}

export async function* pollChanges(listing: DriveListing): AsyncGenerator<Page, void> {
  for (const [log, token] of Object.entries(listing.cursor.logs)) {
    yield* readLog(listing, log, token);
  }
}

import { hash } from 'node:crypto';
import type { ServedRequest } from '../../support/http-server.js';
import { badPageToken, FakeGoogle, googleError } from '../google/fake-google.js';

export const native = (kind: string) => `application/vnd.google-apps.${kind}`;
export const OWNER = { id: 'p1', type: 'user', role: 'owner', emailAddress: 'Owner@example.com' };

const MY_DRIVE = 'my-drive-id';
const EXPORT_LIMIT = 10 * 1024 * 1024;
const NO_GRANT = {
  emailAddress: undefined,
  domain: undefined,
  allowFileDiscovery: undefined,
  deleted: undefined,
  view: undefined,
};

const notFound = (id: string) => googleError(404, 'notFound', `File not found: ${id}.`, 'fileId');
const notMember = () => googleError(403, 'teamDriveMembershipRequired');

/** Drive API v3. As there, a change of a folder is logged for the folder alone. */
export class FakeDrive extends FakeGoogle {
  readonly files = new Map();
  /** The shared drives that the account is a member of. */
  readonly memberships = new Set<string>();
  private readonly changes: { log: string; id: string; isDrive?: boolean }[] = [];
  private listTokenEpoch = 0;

  constructor() {
    super();
    this.files.set(MY_DRIVE, { id: MY_DRIVE, name: 'My Drive', mimeType: native('folder') });
  }

  add(name: string, fields: object = {}): string {
    const id = `id${this.files.size}`;
    const file = { id, name, mimeType: 'text/plain', parent: MY_DRIVE, text: `Text of ${name}` };
    this.files.set(id, { ...file, version: 0, modifiedTime: '2020-01-01T00:00:00.000Z' });
    this.change(id, fields);
    return id;
  }

  folder(name: string, fields: object = {}) {
    return this.add(name, { mimeType: native('folder'), ...fields });
  }

  shortcut(targetId: string, fields: object = {}) {
    return this.add('Shortcut', { mimeType: native('shortcut'), targetId, ...fields });
  }

  sharedDrive(name: string, { member = true } = {}) {
    const id = `drive${this.files.size}`;
    this.files.set(id, { id, name, mimeType: native('folder'), isDrive: true });
    if (member) this.memberships.add(id);
    this.changes.push({ log: 'user', id, isDrive: true });
    return id;
  }

  /** A change of a drive's members is logged for the drive alone. */
  changeDrive(id: string, fields: object) {
    Object.assign(this.files.get(id), fields);
    this.changes.push({ log: id, id, isDrive: true });
  }

  join(id: string) {
    this.memberships.add(id);
    this.changes.push({ log: 'user', id, isDrive: true });
  }

  leave(driveId: string) {
    const inside = [...this.files.values()].filter((file) => this.driveOf(file) === driveId);
    this.memberships.delete(driveId);
    for (const { id } of inside) this.change(id, { hidden: true });
  }

  /** `hidden` stands for a file that is deleted or no longer shared. */
  change(id: string, fields: object) {
    const file = this.files.get(id);
    const logBefore = this.logOf(file);
    Object.assign(file, fields, { version: file.version + 1 });
    for (const log of new Set([logBefore, this.logOf(file)])) this.changes.push({ log, id });
  }

  expireListTokens() {
    this.listTokenEpoch += 1;
  }

  protected answer(request: ServedRequest) {
    const { path, query } = request;
    const [, id, action] = /^\/drive\/v3\/files\/([^/]+)(?:\/(\w+))?$/.exec(path) ?? [];
    if (id) return this.oneFile(request, id, action);
    if (path.startsWith('/export-link/')) return { body: this.files.get(path.slice(13)).text };
    if (query.driveId && !this.memberships.has(query.driveId)) return notMember();
    if (path === '/drive/v3/files') return this.list(request);
    if (path === '/drive/v3/changes') return this.listChanges(query);
    if (path === '/drive/v3/changes/startPageToken') {
      return { json: { startPageToken: String(this.changes.length) } };
    }
    const drives = [...this.memberships].map((id) => ({ id, name: this.files.get(id).name }));
    return path === '/drive/v3/drives' ? { json: { drives } } : undefined;
  }

  private lineage(file) {
    return file ? [file, ...this.lineage(this.files.get(file.parent))] : [];
  }

  private driveOf(file) {
    return this.lineage(file).find(({ isDrive }) => isDrive)?.id;
  }

  private logOf(file) {
    return this.memberships.has(this.driveOf(file)) ? this.driveOf(file) : 'user';
  }

  private opens(file, { headers, query }: ServedRequest) {
    if (!file || file.hidden || (this.driveOf(file) && !query.supportsAllDrives)) return false;
    const key = `${file.id}/${file.resourceKey}`;
    return !file.resourceKey || headers['x-goog-drive-resource-keys'] === key;
  }

  private grantsOf(file) {
    const grants = this.lineage(file).flatMap(({ grants = [] }) => grants);
    return [OWNER, ...grants].map((grant) => ({ ...NO_GRANT, ...grant }));
  }

  private resource(file) {
    const { id, name, mimeType, parent, targetId, text, readOnly } = file;
    const driveId = this.driveOf(file);
    const isBinary = !mimeType.startsWith(native(''));
    const targetResourceKey = this.files.get(targetId)?.resourceKey;
    const link = `${this.server.url}/export-link/${id}`;
    return {
      ...{ id, name, mimeType, driveId },
      parents: parent && !this.files.get(parent).hidden ? [parent] : undefined,
      trashed: this.lineage(file).some(({ trashed }) => trashed),
      resourceKey: file.resourceKey,
      sharedWithMeTime: file.sharedWithMe ? '2021-01-01T00:00:00.000Z' : undefined,
      shortcutDetails: targetId && { targetId, targetResourceKey },
      md5Checksum: isBinary ? hash('md5', text) : undefined,
      size: isBinary ? String(Buffer.byteLength(text)) : undefined,
      version: String(file.version ?? 1),
      modifiedTime: file.modifiedTime,
      webViewLink: `https://drive.google.com/file/d/${id}/view`,
      exportLinks: Object.fromEntries((file.exportsAs ?? []).map((type) => [type, link])),
      permissionIds: this.grantsOf(file).map((grant) => grant.id),
      permissions: driveId || readOnly ? undefined : this.grantsOf(file),
    };
  }

  private oneFile(request: ServedRequest, id: string, action?: string) {
    const file = this.files.get(id === 'root' ? MY_DRIVE : id);
    if (action === 'export') request.query.supportsAllDrives = 'true';
    if (!this.opens(file, request)) return notFound(id);
    if (action === 'permissions') {
      if (file.readOnly) return googleError(403, 'insufficientFilePermissions');
      return { json: { nextPageToken: undefined, permissions: this.grantsOf(file) } };
    }
    if (!action && request.query.alt !== 'media') return { json: this.resource(file) };

    if (file.mimeType.startsWith(native('')) !== (action === 'export')) {
      return googleError(403, action ? 'fileNotExportable' : 'fileNotDownloadable');
    }
    if (file.locked) return googleError(403, 'cannotExportFile', 'This file cannot be exported.');
    if (action && file.text.length > EXPORT_LIMIT)
      return googleError(403, 'exportSizeLimitExceeded');
    return { body: file.text };
  }

  private list(request: ServedRequest) {
    const { q, pageSize, pageToken = `${this.listTokenEpoch}:0` } = request.query;
    const [epoch, offset] = pageToken.split(':').map(Number);
    if (epoch !== this.listTokenEpoch) return badPageToken();
    const known =
      /^(?:'([\w-]+)' in parents|sharedWithMe = true)(?: and mimeType = '(.+)')? and trashed = false$/;
    if (!known.test(q)) return googleError(400, 'invalid', 'Invalid Value', 'q');
    const [, parentId, mimeType] = known.exec(q);
    const parent = this.files.get(parentId === 'root' ? MY_DRIVE : parentId);
    if (parentId && !this.opens(parent, request)) return notFound(parentId);

    const matches = [...this.files.values()]
      .filter((file) => !file.hidden && (parent ? file.parent === parent.id : file.sharedWithMe))
      .map((file) => this.resource(file))
      .filter((file) => !file.trashed && (!mimeType || file.mimeType === mimeType))
      .filter((file) => !file.driveId || request.query.includeItemsFromAllDrives);
    const end = offset + Number(pageSize);
    const nextPageToken = end < matches.length ? `${epoch}:${end}` : undefined;
    return { json: { nextPageToken, incompleteSearch: false, files: matches.slice(offset, end) } };
  }

  private listChanges({
    pageToken,
    pageSize,
    driveId = 'user',
    includeCorpusRemovals,
  }: Record<string, string>) {
    if (!/^\d+$/.test(pageToken)) return badPageToken();
    const due = [...this.changes.entries()]
      .slice(Number(pageToken))
      .filter(([, { log }]) => log === driveId);
    const changes = due.slice(0, Number(pageSize)).map(([, { id, isDrive }]) => {
      if (isDrive) return { fileId: undefined, driveId: id, file: undefined, removed: false };
      const file = this.files.get(id);
      const removed = file.hidden || this.logOf(file) !== driveId;
      const isShown = !removed || (!file.hidden && includeCorpusRemovals);
      return {
        fileId: id,
        driveId: undefined,
        removed,
        file: isShown ? this.resource(file) : undefined,
      };
    });
    const nextPageToken = due[Number(pageSize)]?.[0].toString();
    const newStartPageToken = nextPageToken ? undefined : String(this.changes.length);
    return { json: { nextPageToken, newStartPageToken, changes } };
  }
}

import type { Access } from '../../sdk/contract/connector.js';
import { accessOf } from '../../sdk/records/access.js';
import { unless } from '../../sdk/network/responses.js';
import type { DriveFile, Permission } from './schemas.js';
import type { DriveApi } from './api.js';

const MAX_REMEMBERED = 10_000;

function accessFrom(permissions: Permission[]): Access {
  // A permission with a view shows only the name, or only a published copy.
  const grants = permissions.filter(({ deleted, view }) => !deleted && !view);
  const named = (type: string) =>
    grants
      .filter((grant) => grant.type === type)
      .map(({ emailAddress, id }) => emailAddress ?? (id && `google:${id}`));
  // "Anyone with the link" admits only those who were given the link.
  const open = grants.filter((grant) => grant.allowFileDiscovery);

  return accessOf({
    public: open.some(({ type }) => type === 'anyone'),
    users: named('user'),
    groups: named('group'),
    domains: open.filter(({ type }) => type === 'domain').map(({ domain }) => domain),
  });
}

/** Who may read the files of one listing. */
export class Readers {
  private readonly byPermissionIds = new Map<string, Access>();

  constructor(private readonly api: DriveApi) {}

  /** Files in shared drives list only the ids of their permissions, and most list the same. */
  async of(file: DriveFile): Promise<Access | undefined> {
    if (file.permissions) return accessFrom(file.permissions);
    if (!file.driveId) return undefined;

    const ids = file.permissionIds?.toSorted().join() || file.id;
    const known = this.byPermissionIds.get(ids);
    if (known) return known;
    const permissions = await unless(['permission', 'not_found'], this.api.permissions(file));
    if (!permissions) return undefined;

    const access = accessFrom(permissions);
    // One id can stand for a reader of one file and for a mere view of another.
    const isPlain = permissions.every(({ view }) => !view);
    if (isPlain && this.byPermissionIds.size < MAX_REMEMBERED) {
      this.byPermissionIds.set(ids, access);
    }
    return access;
  }
}

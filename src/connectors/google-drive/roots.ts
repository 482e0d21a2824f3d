import type { Choice } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { unless } from '../../sdk/network/responses.js';
import { pageGuard } from '../../sdk/paging/paging.js';
import { driveFile, FOLDER, SLIM_FIELDS, type DriveFile, type SharedDrive } from './schemas.js';
import { SERVICE, type DriveApi } from './api.js';
import { parseFileRef, type DriveConfig } from './config.js';

/** A shared drive's id is also that of its top folder. */
const toTopFolder = (drive: SharedDrive) =>
  driveFile.parse({ ...drive, mimeType: FOLDER, driveId: drive.id });

async function namedFolder(api: DriveApi, text: string): Promise<DriveFile> {
  const ref = parseFileRef(text) ?? { id: text };
  const file = await unless(['not_found'], api.file(ref));
  if (!file) {
    throw new ConnectorError(
      'not_found',
      `The folder ${ref.id} does not exist, or is not shared with this account. ` +
        'Share it, or take it out of "folders".',
    );
  }
  if (file.trashed) {
    throw new ConnectorError(
      'not_found',
      `The folder "${file.name}" is in the trash. Restore it, or take it out of "folders".`,
    );
  }
  return { ...file, resourceKey: file.resourceKey ?? ref.resourceKey };
}

async function sharedDriveTops(api: DriveApi, wanted: true | string[]): Promise<DriveFile[]> {
  const drives = await api.sharedDrives();
  if (wanted === true) return drives.map(toTopFolder);
  return wanted.map((text) => {
    const id = parseFileRef(text)?.id;
    const drive = drives.find((one) => one.id === id);
    if (drive) return toTopFolder(drive);
    throw new ConnectorError(
      'not_found',
      `The shared drive ${id} does not exist, or this account is not a member of it. ` +
        'Add the account, or take the drive out of "sharedDrives".',
    );
  });
}

/** Where the walk starts. One that is named and out of reach is an error, never an empty folder. */
export async function findRoots(api: DriveApi, config: DriveConfig): Promise<DriveFile[]> {
  const drives = config.sharedDrives || [];
  const wantsDrives = drives === true || drives.length > 0;
  const folders = config.folders.length > 0 || wantsDrives ? config.folders : ['root'];

  const roots = wantsDrives ? await sharedDriveTops(api, drives) : [];
  for (const folder of folders) roots.push(await namedFolder(api, folder));
  return [...new Map(roots.map((root) => [root.id, root])).values()];
}

async function* foldersWhere(api: DriveApi, condition: string, description: string) {
  const q = `${condition} and mimeType = '${FOLDER}'`;
  const next = pageGuard(SERVICE);
  let pageToken: string | undefined;
  do {
    const page = await api.search({ q, fields: SLIM_FIELDS, pageToken });
    for (const { id, name, resourceKey, webViewLink } of page.files) {
      const value = (resourceKey && webViewLink) ?? id;
      yield { field: 'folders', value, label: name, description };
    }
    pageToken = next(page.nextPageToken);
  } while (pageToken);
}

export async function rootChoices(api: DriveApi): Promise<Choice[]> {
  const choices: Choice[] = [{ field: 'folders', value: 'root', label: 'My Drive' }];
  for await (const own of foldersWhere(api, "'root' in parents", 'In My Drive')) choices.push(own);
  for await (const shared of foldersWhere(api, 'sharedWithMe = true', 'Shared with me')) {
    choices.push(shared);
  }
  for (const { id, name } of await api.sharedDrives()) {
    choices.push({ field: 'sharedDrives', value: id, label: name });
  }
  return choices;
}

import { z } from 'zod';

const optional = z.string().optional();

export const FOLDER = 'application/vnd.google-apps.folder';

const permission = z.object({
  id: optional,
  type: z.string(),
  emailAddress: optional,
  domain: optional,
  allowFileDiscovery: z.boolean().optional(),
  deleted: z.boolean().optional(),
  view: optional,
});

export const driveFile = z.object({
  id: z.string(),
  name: z.string(),
  mimeType: z.string(),
  parents: z.array(z.string()).default([]),
  trashed: z.boolean().default(false),
  driveId: optional,
  resourceKey: optional,
  sharedWithMeTime: optional,
  shortcutDetails: z.object({ targetId: z.string(), targetResourceKey: optional }).optional(),
  md5Checksum: optional,
  version: optional,
  modifiedTime: optional,
  size: z.coerce.number().optional(),
  webViewLink: optional,
  permissionIds: z.array(z.string()).optional(),
  permissions: z.array(permission).optional(),
});

/** Google's APIs may leave an empty list out. An answer with nothing at all is no listing. */
export const fileList = z
  .object({
    kind: optional,
    files: z.array(driveFile).optional(),
    nextPageToken: optional,
    incompleteSearch: z.boolean().optional(),
  })
  .refine((page) => Object.keys(page).length > 0, { path: ['files'], error: 'It is missing' })
  .transform(({ files = [], ...page }) => ({ files, ...page }));

const change = z.object({
  fileId: optional,
  driveId: optional,
  removed: z.boolean().optional(),
  file: driveFile.optional(),
});

export const changeList = z.object({
  changes: z.array(change).default([]),
  nextPageToken: optional,
  newStartPageToken: optional,
});

const sharedDrive = z.object({ id: z.string(), name: z.string() });

export const driveList = z.object({ drives: z.array(sharedDrive), nextPageToken: optional });
export const permissionList = z.object({
  permissions: z.array(permission),
  nextPageToken: optional,
});

const namesOf = (schema: z.ZodObject) => Object.keys(schema.shape).join(',');

export const PERMISSION_FIELDS = `permissions(${namesOf(permission)})`;
/** Permissions slow a listing down, and a snapshot has no use for them. */
export const SLIM_FIELDS = namesOf(driveFile.omit({ permissions: true, permissionIds: true }));
export const FILE_FIELDS = `${SLIM_FIELDS},permissionIds,${PERMISSION_FIELDS}`;

export type DriveFile = z.infer<typeof driveFile>;
export type Permission = z.infer<typeof permission>;
export type Change = z.infer<typeof change>;
export type SharedDrive = z.infer<typeof sharedDrive>;

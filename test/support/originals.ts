import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BLOB_NAME } from '../../src/modules/documents/blobs/blob-backend.js';
import { Maintenance } from '../../src/modules/operations/maintenance/maintenance.js';

/** HTML differs from its Markdown, so its original goes to the blob store. */
export const page = (text) => `<html><body><h1>Page</h1><p>${text}</p></body></html>`;

/** Large enough to be spooled to disk. */
export const largePage = (text) => page(`${text}<!-- ${'padding '.repeat(300_000)} -->`);

/** What the API serves as the source's originals, by key: the text, or the status of a refusal. */
export async function originalsOf(api, source) {
  const entries = (await api.documents(source)).map(async ({ id, key }) => {
    const { status, body } = await api.request('GET', `/v1/documents/${id}/original`);
    return [key, status === 200 ? body : status];
  });
  return Object.fromEntries(await Promise.all(entries));
}

export function blobFiles({ HEADWATER_DATA_DIR }) {
  const folder = join(HEADWATER_DATA_DIR, 'blobs');
  const paths = existsSync(folder)
    ? readdirSync(folder, { recursive: true, encoding: 'utf8' })
    : [];
  return paths.filter((path) => BLOB_NAME.test(basename(path))).map((path) => join(folder, path));
}

/** The settings that keep originals in the bucket of an `s3` source's config. */
export const bucketSettings = ({ bucket, endpoint, accessKeyId, secretAccessKey }) => ({
  HEADWATER_BLOB_URL: `s3://${bucket}/originals`,
  AWS_ENDPOINT_URL: endpoint,
  AWS_ACCESS_KEY_ID: accessKeyId,
  AWS_SECRET_ACCESS_KEY: secretAccessKey,
});

/** Does every maintenance task now, with the worker's own rounds ended so that they cannot take one first. */
export async function runMaintenance({ app, database }) {
  await app.get(Maintenance).stop();
  await database.query('DELETE FROM chores');
  await app.get(Maintenance).clear();
}

export const ageBlobs = ({ database }) =>
  database.query("UPDATE blobs SET wanted_at = wanted_at - interval '2 hours'");

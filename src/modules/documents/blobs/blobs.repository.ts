import { Injectable } from '@nestjs/common';
import { only, type Sql } from '../../../infra/database/sql.js';

interface Named {
  name: string;
}

const toNames = (rows: Named[]) => rows.map(({ name }) => name);

@Injectable()
export class BlobsRepository {
  /** Resolves to the blob's name, which is `newName` only if the hash is new. */
  async upsert(sql: Sql, hash: string, newName: string, store: string): Promise<string> {
    const rows = await sql.query<Named>(
      `INSERT INTO blobs (name, hash, store) VALUES ($1, $2, $3)
       ON CONFLICT (hash) DO UPDATE SET wanted_at = greatest(blobs.wanted_at, now()), store = $3
       RETURNING name`,
      [newName, hash, store],
    );
    return only(rows).name;
  }

  async findName(sql: Sql, hash: string): Promise<string | undefined> {
    const [blob] = await sql.query<Named>('SELECT name FROM blobs WHERE hash = $1', [hash]);
    return blob?.name;
  }

  async findStore(sql: Sql, hash: string): Promise<string | undefined> {
    const text = 'SELECT store FROM blobs WHERE hash = $1';
    const [blob] = await sql.query<{ store: string | null }>(text, [hash]);
    return blob?.store ?? undefined;
  }

  async findNames(sql: Sql, hashes: string[]): Promise<string[]> {
    return toNames(await sql.query<Named>('SELECT name FROM blobs WHERE hash = ANY($1)', [hashes]));
  }

  async listNames(sql: Sql, after: string, limit: number): Promise<string[]> {
    const text = 'SELECT name FROM blobs WHERE name > $1 ORDER BY name LIMIT $2';
    return toNames(await sql.query<Named>(text, [after, limit]));
  }

  async listKept(sql: Sql, among: string[]): Promise<string[]> {
    const text = 'SELECT name FROM blobs WHERE name = ANY($1) AND hash IS NOT NULL';
    return toNames(await sql.query<Named>(text, [among]));
  }

  async listDiscarded(sql: Sql, limit: number): Promise<string[]> {
    const text = 'SELECT name FROM blobs WHERE hash IS NULL LIMIT $1';
    return toNames(await sql.query<Named>(text, [limit]));
  }

  /**
   * A blob is put before its document commits, but only a running run can commit. So a blob that
   * was last put before every running run began has all the documents it will get. A put that comes
   * in between either moves `wanted_at` first, or finds no row for its hash and takes a new name.
   */
  async discardUnused(sql: Sql, among: string[], graceSeconds = 3600): Promise<void> {
    await sql.query(
      `UPDATE blobs SET hash = NULL
       WHERE name = ANY($1) AND hash IS NOT NULL
         AND wanted_at < least(
           now() - make_interval(secs => $2),
           (SELECT min(started_at) FROM runs WHERE finished_at IS NULL AND status = 'running'))
         AND NOT EXISTS (SELECT FROM documents WHERE content_hash = blobs.hash AND original = 'blob')
         AND NOT EXISTS (SELECT FROM uploads WHERE uploads.hash = blobs.hash)`,
      [among, graceSeconds],
    );
  }

  async delete(sql: Sql, names: string[]): Promise<void> {
    await sql.query('DELETE FROM blobs WHERE name = ANY($1)', [names]);
  }
}

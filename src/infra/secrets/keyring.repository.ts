import { Injectable } from '@nestjs/common';
import { only, type Sql } from '../database/sql.js';

@Injectable()
export class KeyringRepository {
  /** Resolves to the stored key, which is `candidate` only in a new database. */
  async findOrInsert(sql: Sql, candidate: string): Promise<string> {
    await sql.query('INSERT INTO headwater_keyring VALUES (1, $1) ON CONFLICT DO NOTHING', [
      candidate,
    ]);
    const rows = await sql.query<{ key: string }>(
      'SELECT wrapped_key AS key FROM headwater_keyring',
    );
    return only(rows).key;
  }

  async replace(sql: Sql, wrappedKey: string): Promise<void> {
    await sql.query('UPDATE headwater_keyring SET wrapped_key = $1', [wrappedKey]);
  }
}

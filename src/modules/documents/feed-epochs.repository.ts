import { Injectable } from '@nestjs/common';
import { only, type Sql } from '../../infra/database/sql.js';

@Injectable()
export class FeedEpochsRepository {
  /** The current epoch, and how far the cursor's epoch reaches in this knowledge base. */
  async find(sql: Sql, base: { id: number; lastSeq: number }, cursorEpoch?: string) {
    const rows = await sql.query<{ epoch: string; epochEnd: number | null }>(
      `SELECT id AS epoch,
              (SELECT CASE WHEN ends IS NULL THEN $3 ELSE coalesce((ends ->> $2::text)::bigint, 0) END
               FROM feed_epochs WHERE id = $1) AS epoch_end
       FROM feed_epochs WHERE ends IS NULL`,
      [cursorEpoch, base.id, base.lastSeq],
    );
    return only(rows);
  }
}

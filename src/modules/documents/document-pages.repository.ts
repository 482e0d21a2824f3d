import { Injectable } from '@nestjs/common';
import { avoidSorting, estimateWalk } from '../../infra/database/plans.js';
import { Conditions, containing, type Sql } from '../../infra/database/sql.js';
import type { Visibility } from './access/readers.repository.js';
import type { SizedDocument } from './document-views.js';
import type { DocumentsQuery } from './document.schemas.js';
import {
  afterPosition,
  KEY_START,
  TEXT_BYTES,
  VIEW_COLUMNS,
  VIEW_JOINS,
  type KeyPosition,
} from './documents.repository.js';

/** As the index `documents_by_name` spells it. */
const TITLE_AND_KEY = `(d.title || E'\\n' || d.key COLLATE "default")`;
const WITH_KEY_START = `SELECT d.*, ${KEY_START} AS key_start FROM documents d`;
const IN_KEY_ORDER = 'ORDER BY d.source_id, key_start, d.id';
/** Passing so many rows in key order costs about as much as looking up one by its readers. */
const ROWS_PER_LOOKUP = 2;
/** For each row of the page, so that a walk which is about to fill it is not given up. */
const LEAST_ROWS_WALKED = 200;

function toConditions(query: DocumentsQuery, after?: KeyPosition) {
  const { sourceId, parentId, status, key, q } = query;
  const where = new Conditions();
  if (sourceId) where.add(`d.source_id = ${where.bind(sourceId)}`);
  if (parentId) where.add(`d.parent_id = ${where.bind(parentId)}`);
  if (status) where.add(`d.status = ${where.bind(status)}`);
  if (key !== undefined) {
    const bound = where.bind(key);
    where.add(`${KEY_START} = left(${bound}, 256) AND d.key = ${bound}`);
  }
  if (q) where.add(`${TITLE_AND_KEY} ILIKE ${where.bind(containing(q))}`);
  if (after) afterPosition(where, after);
  return where;
}

@Injectable()
export class DocumentPagesRepository {
  /**
   * Gives one row more than the limit, if there is one. Call it in a snapshot.
   *
   * PostgreSQL assumes that a person's documents are spread evenly, and walks in key order until
   * the page is full. Where they lie together, as in one folder or source, that can pass every
   * other row. So a walk ends when it has cost as much as looking up all that the person may read.
   */
  async list(sql: Sql, visible: Visibility, query: DocumentsQuery, after?: KeyPosition) {
    const where = toConditions(query, after);
    const asked = where.sql;
    visible.restrict(where);
    const limit = query.limit + 1;
    const selectFrom = (documents: string) =>
      `SELECT ${VIEW_COLUMNS}, key_start, ${query.include ? TEXT_BYTES : 0} AS bytes
       FROM (${documents}) d ${VIEW_JOINS} WHERE ${where.sql} ${IN_KEY_ORDER} LIMIT ${limit}`;
    const readFrom = (documents: string) =>
      sql.query<SizedDocument & KeyPosition>(selectFrom(documents), where.values);

    const readable =
      visible.reader && (await estimateWalk(sql, selectFrom(WITH_KEY_START), where.values));
    if (!readable) return readFrom(WITH_KEY_START);

    const budget = Math.max(readable * ROWS_PER_LOOKUP, limit * LEAST_ROWS_WALKED);
    await avoidSorting(sql);
    const walked = await readFrom(
      `${WITH_KEY_START} WHERE ${asked} ${IN_KEY_ORDER} LIMIT ${budget}`,
    );
    if (walked.length === limit) return walked;

    // OFFSET 0 hides the order from the planner, which would otherwise walk again.
    const all = `${WITH_KEY_START} JOIN sources s ON s.id = d.source_id WHERE ${where.sql} OFFSET 0`;
    return readFrom(`SELECT * FROM (${all}) d ${IN_KEY_ORDER} LIMIT ${limit}`);
  }
}

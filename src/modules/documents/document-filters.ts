import { requireKnowledgeBase, type Caller } from '../auth/caller.js';
import { accessOf } from '../../sdk/records/access.js';
import { Conditions, containing } from '../../infra/database/sql.js';
import { EFFECTIVE_ACCESS } from './document-views.js';
import type { DocumentsQuery } from './document.schemas.js';
import { withKey } from './key-order.js';

/** As the index `documents_by_name` spells it. */
const TITLE_AND_KEY = `(d.title || E'\\n' || d.key COLLATE "default")`;

/** Over sources `s` and knowledge bases `k`. Every read of documents starts from this. */
export function visibleTo({ tenantId, knowledgeBases }: Caller): Conditions {
  const where = new Conditions();
  where.add(`s.tenant_id = ${where.bind(tenantId)} AND NOT s.deleting`);
  if (knowledgeBases) where.add(`k.name = ANY(${where.bind(knowledgeBases)})`);
  return where;
}

/** Unknown access is NULL, which no comparison lets through. */
function readableBy(where: Conditions, user: string | undefined, groups: string[] | undefined) {
  const domain = /^[^:]+@([^@]+)$/.exec(user ?? '')?.[1];
  const reader = accessOf({ users: [user], groups, domains: [domain] });
  const lists = (['users', 'groups', 'domains'] as const).map(
    (list) => `${EFFECTIVE_ACCESS}->'${list}' ?| ${where.bind(reader[list])}`,
  );
  where.add([`(${EFFECTIVE_ACCESS}->'public')::bool`, ...lists].join(' OR '));
}

export function documentsMatching(caller: Caller, query: DocumentsQuery): Conditions {
  const { knowledgeBase, sourceId, status, key, q, user, groups } = query;
  const where = visibleTo(caller);
  if (knowledgeBase !== undefined) {
    requireKnowledgeBase(caller, knowledgeBase);
    where.add(`k.name = ${where.bind(knowledgeBase)}`);
  }
  if (sourceId) where.add(`d.source_id = ${where.bind(sourceId)}`);
  if (status) where.add(`d.status = ${where.bind(status)}`);
  if (key !== undefined) withKey(where, key);
  if (q) where.add(`${TITLE_AND_KEY} ILIKE ${where.bind(containing(q))}`);
  if (user !== undefined || groups) readableBy(where, user, groups);
  return where;
}

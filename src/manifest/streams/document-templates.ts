import { build, withoutStream, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import { allRecords } from '../retrievers/retriever.js';
import { str } from '../values/python-text.js';
import { listOf, type Dict } from '../values/value.js';

// A stream's `document` is Headwater's addition to the format. Airbyte ignores it.

const FIELDS = ['title', 'url', 'updated_at', 'fingerprint', 'media_type', 'size'] as const;

export interface Grants {
  public: boolean;
  users: string[];
  groups: string[];
  domains: string[];
}

export interface DocumentTemplates {
  describe(record: Dict): Partial<Record<(typeof FIELDS)[number], string>>;
  /** Who may read the record. Absent where the manifest does not say. */
  grantsOf?(record: Dict): Promise<Grants>;
}

function access(definition: Definition, context: Context): DocumentTemplates['grantsOf'] {
  const retrieving = definition.optionalChild('retriever');
  const retriever = retrieving && build('retriever', retrieving, withoutStream(context));
  const isPublic = definition.optionalTemplate('public');
  const namesAt = (key: string) => {
    const template = definition.optionalTemplate(key);
    return (scope: Dict) =>
      listOf(template?.optional(scope))
        .filter((name) => name !== null)
        .map(str);
  };
  const [users, groups, domains] = [namesAt('users'), namesAt('groups'), namesAt('domains')];

  return async (record) => {
    const permissions: Dict[] = [];
    for await (const found of retriever ? allRecords(retriever, { record }) : [])
      permissions.push(found.record);
    const scope = { record, permissions };
    // Unlike Airbyte's conditions, nothing but a plain yes makes a document public.
    const isOpen = /^true$/i.test(isPublic?.verbatim(scope).trim() ?? '');
    return { public: isOpen, users: users(scope), groups: groups(scope), domains: domains(scope) };
  };
}

export function documentTemplates(definition: Definition, context: Context): DocumentTemplates {
  const unknown = Object.keys(definition.fields).find(
    (key) => ![...FIELDS, 'access', '$parameters'].includes(key),
  );
  if (unknown)
    throw definition.errorAt(`A document has only ${FIELDS.join(', ')} and access`, unknown);
  const templates = FIELDS.filter((field) => field in definition.fields).map((field) => ({
    field,
    template: definition.template(field),
  }));
  return {
    describe(record) {
      const texts = templates.map(
        ({ field, template }) => [field, template.verbatim({ record }).trim()] as const,
      );
      return Object.fromEntries(texts.filter(([, text]) => text !== '' && text !== 'None'));
    },
    grantsOf: definition.has('access') ? access(definition.child('access'), context) : undefined,
  };
}

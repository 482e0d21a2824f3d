import {
  asValues,
  chosenTag,
  findUnion,
  groupSchema,
  isGroup,
  isValues,
  type FieldSchema,
  type Values,
} from './field-schema.js';

/** What was typed for each variant that the user has left, in case they go back to it. */
export type LeftVariants = Map<string, Values>;

interface Change {
  schema: FieldSchema;
  before: unknown;
  after: unknown;
  isRequired: boolean;
  path: string;
}

/** Only a field that means the very same in both variants goes along, and no secret. */
function sharedValues({ schema, before, after, isRequired }: Change): Values {
  const from = groupSchema(schema, before, isRequired).properties ?? {};
  const to = groupSchema(schema, after, isRequired).properties ?? {};
  const isShared = ([name]: [string, unknown]) =>
    to[name] && !to[name].writeOnly && JSON.stringify(to[name]) === JSON.stringify(from[name]);
  return Object.fromEntries(Object.entries(asValues(before)).filter(isShared));
}

function followChange(change: Change, left: LeftVariants): unknown {
  const { schema, before, after, isRequired, path } = change;
  if (!isGroup(schema) || !isValues(after)) return after;

  const union = findUnion(schema);
  const [from, to] = [before, after].map((value) => chosenTag(schema, value, isRequired));
  if (union && from !== to) {
    left.set(`${path}=${JSON.stringify(from)}`, asValues(before));
    if (to === undefined) return undefined;
    return {
      ...left.get(`${path}=${JSON.stringify(to)}`),
      ...sharedValues(change),
      [union.tag]: to,
    };
  }

  const { properties = {}, required = [] } = groupSchema(schema, after, isRequired);
  const entries = Object.entries(after).map(([name, value]): [string, unknown] => {
    const child = {
      schema: properties[name] ?? {},
      before: asValues(before)[name],
      after: value,
      isRequired: required.includes(name),
      path: `${path}.${name}`,
    };
    return [name, followChange(child, left)];
  });
  return Object.fromEntries(entries);
}

/** The form's new values, in which a union whose type has changed holds that type's fields. */
export const switchVariants = (
  schema: FieldSchema,
  before: Values,
  after: Values,
  left: LeftVariants,
) => asValues(followChange({ schema, before, after, isRequired: true, path: '' }, left));

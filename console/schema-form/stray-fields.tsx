import { Button } from '@mantine/core';
import { Notice } from '../ui/tones.js';
import {
  asValues,
  groupSchema,
  isGroup,
  isValues,
  type FieldSchema,
  type Values,
} from './field-schema.js';

type Path = string[];

function findStrays(schema: FieldSchema, value: unknown, isRequired: boolean, path: Path): Path[] {
  if (!isGroup(schema) || value === undefined || value === null) return [];
  if (!isValues(value)) return [path];
  const shape = groupSchema(schema, value, isRequired);
  const { properties = {}, required = [] } = shape;
  return Object.entries(value).flatMap(([name, entry]) => {
    const field = Object.hasOwn(properties, name) && properties[name];
    if (field) return findStrays(field, entry, required.includes(name), [...path, name]);
    return shape.additionalProperties === false && entry !== undefined ? [[...path, name]] : [];
  });
}

function omit(values: Values, [name = '', ...rest]: Path): Values {
  if (rest.length > 0) return { ...values, [name]: omit(asValues(values[name]), rest) };
  return Object.fromEntries(Object.entries(values).filter(([other]) => other !== name));
}

interface Props {
  schema: FieldSchema;
  values: Values;
  onChange: (values: Values) => void;
}

/** What came from YAML or a file and has no control in the form, such as a mistyped name. */
export function StrayFields({ schema, values, onChange }: Props) {
  return findStrays(schema, values, true, []).map((path) => {
    const name = path.join('.');
    const remove = (
      <Button
        variant="default"
        size="xs"
        aria-label={`Remove ${name}`}
        onClick={() => onChange(omit(values, path))}
      >
        Remove
      </Button>
    );
    return <Notice key={name} tone="warn" title={`“${name}” fits no field`} action={remove} />;
  });
}

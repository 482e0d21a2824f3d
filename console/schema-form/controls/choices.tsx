import { Checkbox, MultiSelect, Select, Stack } from '@mantine/core';
import { ListInput } from '../../ui/list-input.js';
import { listItemsOf } from '../control-kind.js';
import { allowedTypes, listEntries, type FieldSchema } from '../field-schema.js';
import { asText, type ControlProps } from './control-props.js';

const optionsOf = ({ enum: values = [], labels }: FieldSchema) =>
  [...new Set(values.map(asText))]
    .filter(Boolean)
    .map((value) => ({ value, label: labels?.[value] ?? value }));

export function ChoiceControl({ schema, value, onChange, input }: ControlProps) {
  const canBeEmpty = schema.default === undefined && !input.required;
  return (
    <Select
      {...input}
      data={optionsOf(schema)}
      value={asText(value ?? schema.default) || null}
      placeholder={canBeEmpty ? 'Not set' : undefined}
      allowDeselect={canBeEmpty}
      clearable={canBeEmpty}
      onChange={(choice) => onChange(schema.enum?.find((it) => asText(it) === choice))}
    />
  );
}

const YES_OR_NO = { enum: [true, false], labels: { true: 'Yes', false: 'No' } };

export function FlagControl({ schema, value, onChange, input }: ControlProps) {
  // Without a default, "not set" is a third answer, which a checkbox cannot give.
  if (schema.default === undefined) {
    return <ChoiceControl schema={YES_OR_NO} value={value} onChange={onChange} input={input} />;
  }
  return (
    <Checkbox
      {...input}
      className="field-wide"
      checked={(value ?? schema.default) === true}
      onChange={(event) => onChange(event.currentTarget.checked)}
    />
  );
}

const entriesOf = (value: unknown) => (Array.isArray(value) ? value.map(asText) : []);

/** Some lists can also be `true`, for all there is. */
export function ListControl({ schema, value, onChange, input }: ControlProps) {
  const isAll = (value ?? schema.default) === true;
  const choices = optionsOf(listItemsOf(schema));
  const entries = listEntries(schema, value).map(asText);
  const hint = choices.length > 0 ? 'Choose' : 'Type and press Enter';
  const props = {
    ...input,
    disabled: isAll,
    value: entries,
    placeholder: entries.length > 0 ? undefined : entriesOf(schema.default).join(', ') || hint,
    onChange: (list: string[]) => onChange(list.length > 0 ? list : undefined),
  };
  return (
    <Stack gap={6}>
      {choices.length > 0 ? (
        <MultiSelect {...props} data={choices} />
      ) : (
        <ListInput {...props} pattern={listItemsOf(schema).pattern} />
      )}
      {allowedTypes(schema).has('boolean') && (
        <Checkbox
          size="xs"
          label={`All ${input.label.toLowerCase()}`}
          checked={isAll}
          onChange={(event) => onChange(event.currentTarget.checked)}
        />
      )}
    </Stack>
  );
}

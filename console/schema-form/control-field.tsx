import { toErrorList, type FieldProps } from '@rjsf/utils';
import type { ComponentType } from 'react';
import { controlKindOf, type ControlKind } from './control-kind.js';
import { ChoiceControl, FlagControl, ListControl } from './controls/choices.js';
import { CodeControl } from './controls/code.js';
import type { ControlProps } from './controls/control-props.js';
import { PairsControl } from './controls/pairs.js';
import { NumberControl, SecretControl, TextControl } from './controls/texts.js';
import { descriptionOf } from './field-schema.js';
import { originalSchema } from './form-model.js';

const CONTROLS: Record<ControlKind, ComponentType<ControlProps>> = {
  text: TextControl,
  secret: SecretControl,
  number: NumberControl,
  choice: ChoiceControl,
  flag: FlagControl,
  list: ListControl,
  pairs: PairsControl,
  code: CodeControl,
};

export function ControlField(props: FieldProps<unknown>) {
  const {
    uiSchema,
    formData,
    rawErrors = [],
    errorSchema,
    fieldPathId,
    required,
    onChange,
  } = props;
  const schema = originalSchema(uiSchema);
  // A constant is sent without asking.
  if (schema.const !== undefined && required) return null;
  const Control = CONTROLS[controlKindOf(schema)];
  const ofEntries = toErrorList(errorSchema).map(({ property = '', message }) => {
    const step = property.slice(1);
    const entry: unknown = Array.isArray(formData) ? formData[Number(step)] : undefined;
    return `${typeof entry === 'string' ? `“${entry}”` : step}: ${message}`;
  });
  return (
    <Control
      schema={schema}
      value={formData}
      onChange={(value) => onChange(value, fieldPathId.path)}
      input={{
        id: fieldPathId.$id,
        label: schema.title ?? '',
        description: descriptionOf(schema),
        error: [...rawErrors, ...ofEntries].join('. ') || undefined,
        required,
      }}
    />
  );
}

import { Button, Fieldset, Input, Stack, Text } from '@mantine/core';
import {
  toErrorList,
  type FieldTemplateProps,
  type ObjectFieldTemplateProps,
  type UiSchema,
} from '@rjsf/utils';
import { ChevronDown, ChevronRight } from 'lucide-react';
import { Fragment, useState } from 'react';
import { descriptionOf, isGroup, findUnion } from './field-schema.js';
import { originalSchema } from './form-model.js';

function Grid({
  fields,
  hidden,
}: {
  fields: ObjectFieldTemplateProps['properties'];
  hidden?: boolean;
}) {
  return (
    <div className="field-grid" hidden={hidden}>
      {fields.map(({ name, content }) => (
        <Fragment key={name}>{content}</Fragment>
      ))}
    </div>
  );
}

/** An object's fields, with the advanced ones folded away until one of them is invalid. */
export function FieldGroup(props: ObjectFieldTemplateProps) {
  const { properties, uiSchema, errorSchema } = props;
  const isAdvanced = ({ name }: { name: string }) =>
    originalSchema(uiSchema?.[name] as UiSchema).advanced;
  const advanced = properties.filter(isAdvanced);
  const [isOpen, setOpen] = useState(false);
  const hidesError = advanced.some(({ name }) => toErrorList(errorSchema?.[name]).length > 0);
  if (hidesError && !isOpen) setOpen(true);

  return (
    <Stack gap="sm">
      <Grid fields={properties.filter((field) => !isAdvanced(field))} />
      {advanced.length > 0 && (
        <>
          <Button
            variant="subtle"
            size="compact-sm"
            me="auto"
            aria-expanded={isOpen}
            leftSection={isOpen ? <ChevronDown size={15} /> : <ChevronRight size={15} />}
            onClick={() => setOpen(!isOpen)}
          >
            Advanced
          </Button>
          <Grid fields={advanced} hidden={!isOpen} />
        </>
      )}
    </Stack>
  );
}

/** Draws a titled frame around a nested object. A control labels itself. */
export function FieldFrame({ uiSchema, rawErrors, children }: FieldTemplateProps) {
  const group = originalSchema(uiSchema);
  if (!isGroup(group) || !group.title) return children;
  return (
    <Fieldset legend={group.title} className="field-wide">
      {!findUnion(group) && group.description && (
        <Text size="xs" c="dimmed" mb="sm">
          {descriptionOf(group)}
        </Text>
      )}
      {children}
      {rawErrors && <Input.Error mt="xs">{rawErrors.join('. ')}</Input.Error>}
    </Fieldset>
  );
}

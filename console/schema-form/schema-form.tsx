// The package's index also imports a test aid that needs ajv.
import Form from '@rjsf/core/lib/components/Form.js';
import { ErrorSchemaBuilder, type ValidatorType } from '@rjsf/utils';
import { useState } from 'react';
import type { FieldError } from '../api/errors.js';
import { ControlField } from './control-field.js';
import { FieldFrame, FieldGroup } from './field-group.js';
import { asValues, type FieldSchema, type Values } from './field-schema.js';
import { formModel } from './form-model.js';
import { StrayFields } from './stray-fields.js';
import { switchVariants, type LeftVariants } from './variants.js';

/** The service validates, by the connector's own rules, which say more than its JSON Schema. */
const leftToService: ValidatorType = {
  isValid: () => true,
  rawValidation: () => ({}),
  validateFormData: () => ({ errors: [], errorSchema: {} }),
};

const fields = { control: ControlField };
const templates = { FieldTemplate: FieldFrame, ObjectFieldTemplate: FieldGroup };

interface Props {
  /** Sets the ids of this form apart from those of others on the page. */
  name: string;
  schema: FieldSchema;
  values: Values;
  errors: FieldError[];
  onChange: (values: Values) => void;
}

/** The fields of a JSON Schema. Pass its values through `entered` before sending them. */
export function SchemaForm({ name, schema, values, errors, onChange }: Props) {
  const byField = new ErrorSchemaBuilder();
  for (const { path, message } of errors) byField.addErrors(message, path.split('.'));
  const [leftVariants] = useState<LeftVariants>(new Map());
  return (
    <>
      <StrayFields schema={schema} values={values} onChange={onChange} />
      <Form
        {...formModel(schema, values)}
        tagName="div"
        idPrefix={name}
        fields={fields}
        templates={templates}
        validator={leftToService}
        formData={values}
        extraErrors={byField.ErrorSchema}
        showErrorList={false}
        onChange={({ formData }) =>
          onChange(switchVariants(schema, values, asValues(formData), leftVariants))
        }
      >
        <></>
      </Form>
    </>
  );
}

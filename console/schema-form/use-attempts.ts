import { useState } from 'react';
import { toApiError, type FieldError } from '../api/errors.js';
import { toFormErrors, type FormError } from './error-words.js';
import type { FieldSchema, Values } from './field-schema.js';

function valueAt(values: Values, path: string): unknown {
  const step = (value: unknown, name: string): unknown =>
    typeof value === 'object' && value !== null ? Reflect.get(value, name) : value;
  return path.split('.').reduce(step, values);
}

function showFirstError(): void {
  const message = document.querySelector('.mantine-InputWrapper-error');
  const control = message?.parentElement?.querySelector<HTMLElement>(
    'input, textarea, .cm-content',
  );
  control?.focus({ preventScroll: true });
  message?.scrollIntoView({ block: 'center' });
}

/** Keeps what the service last refused in a form. A field's error goes once the field changes. */
export function useAttempts(values: Values, schema: FieldSchema = {}) {
  const [refusal, setRefusal] = useState({ values, errors: [] as FormError[] });
  const errors = refusal.errors.filter(
    ({ path }) =>
      JSON.stringify(valueAt(values, path)) === JSON.stringify(valueAt(refusal.values, path)),
  );

  async function attempt<Result>(request: () => Promise<Result>): Promise<Result> {
    setRefusal({ values, errors: [] });
    try {
      return await request();
    } catch (error) {
      setRefusal({ values, errors: toFormErrors(toApiError(error).errors, schema, values) });
      setTimeout(showFirstError, 100);
      throw error;
    }
  }

  return { attempt, errors };
}

export const errorsUnder = (parent: string, errors: FieldError[]) =>
  errors
    .filter(({ path }) => path.startsWith(`${parent}.`))
    .map(({ path, message }) => ({ path: path.slice(parent.length + 1), message }));

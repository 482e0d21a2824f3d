import type { FieldSchema } from '../field-schema.js';

export interface ControlProps {
  schema: FieldSchema;
  /** Undefined while the field is empty, so that its default holds. */
  value: unknown;
  onChange: (value: unknown) => void;
  input: { id: string; label: string; description?: string; error?: string; required?: boolean };
}

export function asText(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

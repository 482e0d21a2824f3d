import { toApiError } from '../api/errors.js';
import { count } from '../ui/format.js';
import { Failure } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import type { FormError } from './error-words.js';

const MOST_LISTED = 3;

interface Props {
  title: string;
  error: unknown;
  /** Those of the error's fields that have not changed since. */
  open: FormError[];
  /** The form has changed since, so an error of the whole says nothing about it. */
  isOutdated?: boolean;
}

/** Why a form's request failed. It also names the errors that have no field on screen. */
export function Refusal({ title, error, open, isOutdated }: Props) {
  if (toApiError(error).errors.length === 0) {
    return <Failure title={title} error={!isOutdated && error} />;
  }
  if (open.length === 0) return null;
  return (
    <Notice tone="bad" title="Check what you entered">
      {open.slice(0, MOST_LISTED).map(({ label, message }, index) => (
        <div key={index}>{label ? `${label}: ${message}` : message}</div>
      ))}
      {open.length > MOST_LISTED && `And ${count(open.length - MOST_LISTED)} more.`}
    </Notice>
  );
}

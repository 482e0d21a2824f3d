import { toApiError, type FieldError } from '../api/errors.js';
import { count, words } from '../ui/format.js';
import { Failure } from '../ui/states.js';
import { Notice } from '../ui/tones.js';

const MOST_LISTED = 3;

interface Props {
  title: string;
  error: unknown;
  /** Those of the error's fields that have not changed since. */
  open: FieldError[];
}

function inWords({ path, message }: FieldError): string {
  const field = path
    .replace(/^config\.?/, '')
    .split('.')
    .map(words)
    .join(' › ');
  return field ? `${field}: ${message}` : message;
}

/** Why a form's request failed. It also names the errors that have no field on screen. */
export function Refusal({ title, error, open }: Props) {
  if (toApiError(error).errors.length === 0) return <Failure title={title} error={error} />;
  if (open.length === 0) return null;
  return (
    <Notice tone="bad" title="Check what you entered">
      {open.slice(0, MOST_LISTED).map((error, index) => (
        <div key={index}>{inWords(error)}</div>
      ))}
      {open.length > MOST_LISTED && `And ${count(open.length - MOST_LISTED)} more.`}
    </Notice>
  );
}

import type { Document } from '../api/client.js';
import { words } from '../ui/format.js';
import { Notice, Pill } from '../ui/tones.js';

type Props = { document: Pick<Document, 'status' | 'error' | 'warnings' | 'text'> };

const TONES = { ready: 'good', failed: 'bad', skipped: 'calm' } as const;

export function DocumentStatus({ document: { status, warnings } }: Props) {
  if (status === 'ready' && warnings.length > 0) return <Pill tone="warn">Has warnings</Pill>;
  return <Pill tone={TONES[status]}>{words(status)}</Pill>;
}

export function DocumentError({ document: { status, error, text } }: Props) {
  if (!error) return null;
  return (
    <>
      <Notice tone={TONES[status]} title={words(error.code)}>
        {error.message}
      </Notice>
      {text && (
        <Notice tone="warn" title="The text below is from an earlier version">
          Your apps still get it, until the latest version can be read.
        </Notice>
      )}
    </>
  );
}

export const DocumentWarnings = ({ warnings }: Pick<Document, 'warnings'>) =>
  warnings.map(({ code, message }, index) => (
    <Notice key={index} tone="warn" title={words(code)}>
      {message}
    </Notice>
  ));

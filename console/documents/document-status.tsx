import type { Document } from '../api/client.js';
import { words } from '../ui/format.js';
import { Notice, Pill } from '../ui/tones.js';

type Props = { document: Pick<Document, 'status' | 'error'> };

const TONES = { ready: 'good', failed: 'bad', skipped: 'calm' } as const;

export const DocumentStatus = ({ document: { status } }: Props) => (
  <Pill tone={TONES[status]}>{words(status)}</Pill>
);

export function DocumentError({ document: { status, error } }: Props) {
  if (!error) return null;
  return (
    <Notice tone={TONES[status]} title={words(error.code)}>
      {error.message}
    </Notice>
  );
}

export const DocumentWarnings = ({ warnings }: Pick<Document, 'warnings'>) =>
  warnings.map(({ code, message }, index) => (
    <Notice key={index} tone="warn" title={words(code)}>
      {message}
    </Notice>
  ));

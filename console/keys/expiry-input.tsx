import { NativeSelect, TextInput } from '@mantine/core';
import { useState } from 'react';

const DAY_MS = 24 * 60 * 60_000;
const AT_A_TIME = 'time';
const LIFETIMES = [
  { value: '', label: 'Never' },
  { value: '1', label: 'In a day' },
  { value: '30', label: 'In 30 days' },
  { value: '90', label: 'In 90 days' },
  { value: '365', label: 'In a year' },
  { value: AT_A_TIME, label: 'At a given time' },
];

interface Props {
  error: string | undefined;
  /** An unfinished time is empty text, which the service refuses. Null is never. */
  onChange: (expiresAt: string | null) => void;
}

/** The time is fixed when it is chosen, so that a retry sends the same request. */
export function ExpiryInput({ error, onChange }: Props) {
  const [lifetime, setLifetime] = useState('');

  function choose(chosen: string) {
    setLifetime(chosen);
    if (chosen === AT_A_TIME) onChange('');
    else onChange(chosen ? new Date(Date.now() + Number(chosen) * DAY_MS).toISOString() : null);
  }

  return (
    <>
      <NativeSelect
        label="Expires"
        data={LIFETIMES}
        value={lifetime}
        error={lifetime !== AT_A_TIME && error}
        onChange={(event) => choose(event.currentTarget.value)}
      />
      {lifetime === AT_A_TIME && (
        <TextInput
          type="datetime-local"
          label="Time of expiry"
          description="In your time zone."
          required
          error={error}
          onChange={(event) => onChange(new Date(event.currentTarget.value).toJSON() ?? '')}
        />
      )}
    </>
  );
}

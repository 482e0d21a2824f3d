import { Button } from '@mantine/core';
import { useState, type ComponentProps } from 'react';
import { Confirm } from './confirm.js';

interface Props extends Omit<ComponentProps<typeof Confirm>, 'onClose'> {
  label: string;
  /** Tells the button from those of the other rows, for a screen reader. */
  subject?: string;
  size?: string;
}

/** A button, as small as a row needs it, that asks before it acts. */
export function ConfirmButton({ label, subject, size = 'compact-xs', ...confirm }: Props) {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <Button
        variant="default"
        size={size}
        aria-label={subject && `${label} ${subject}`}
        onClick={() => setAsking(true)}
      >
        {label}
      </Button>
      {isAsking && <Confirm {...confirm} onClose={() => setAsking(false)} />}
    </>
  );
}

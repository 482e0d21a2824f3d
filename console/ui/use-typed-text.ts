import { useDebouncedCallback } from '@mantine/hooks';
import { useEffect, useRef, type ChangeEvent } from 'react';

/** The props of an input that reports its text once typing has paused for `delay`. */
export function useTypedText(value: string, onChange: (value: string) => void, delay: number) {
  const input = useRef<HTMLInputElement>(null);
  const report = useDebouncedCallback(onChange, delay);

  // A value that comes back late, by way of the address, must not undo newer typing.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);

  return {
    ref: input,
    defaultValue: value,
    onChange: (event: ChangeEvent<HTMLInputElement>) => report(event.currentTarget.value.trim()),
  };
}

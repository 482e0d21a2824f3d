import { TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { Search } from 'lucide-react';
import { useEffect, useRef } from 'react';

interface Props {
  label: string;
  value: string;
  onChange: (value: string) => void;
  /** How long typing must pause. A search that asks the server waits. */
  delay?: number;
  autoFocus?: boolean;
}

export function SearchInput({ label, value, onChange, delay = 0, autoFocus }: Props) {
  const input = useRef<HTMLInputElement>(null);
  const report = useDebouncedCallback(onChange, delay);

  // A value that comes back late, by way of the address, must not undo newer typing.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);

  return (
    <TextInput
      ref={input}
      type="search"
      aria-label={label}
      placeholder={label}
      defaultValue={value}
      maxLength={500}
      autoFocus={autoFocus}
      leftSection={<Search size={15} />}
      onChange={(event) => report(event.currentTarget.value.trim())}
      flex="1 1 14rem"
    />
  );
}

import { TextInput } from '@mantine/core';
import { Search } from 'lucide-react';
import { useTypedText } from './use-typed-text.js';

interface Props {
  label: string;
  value: string;
  onChange: (value: string) => void;
  /** How long typing must pause. A search that asks the server waits. */
  delay?: number;
  autoFocus?: boolean;
}

export function SearchInput({ label, value, onChange, delay = 0, autoFocus }: Props) {
  const typed = useTypedText(value, onChange, delay);
  return (
    <TextInput
      {...typed}
      type="search"
      aria-label={label}
      placeholder={label}
      maxLength={500}
      autoFocus={autoFocus}
      leftSection={<Search size={15} />}
      flex="1 1 14rem"
    />
  );
}

import { Anchor, Stack, TagsInput, Text, type TagsInputProps } from '@mantine/core';

const SEPARATOR = /[,;\n](?![^{]*\})/;
const ADDRESS = /^[^\s@]+@[^\s@]+$/;

/** A comma between the braces of a glob separates nothing. */
const toParts = (entry: string) =>
  entry
    .split(SEPARATOR)
    .map((part) => part.trim())
    .filter(Boolean);

/** Several entries in one text, where it cannot be meant as one: addresses, or by the pattern. */
export function splitEntry(entry: string, pattern?: string): string[] {
  const words = entry.split(/[\s,;]+/).filter(Boolean);
  if (words.every((word) => ADDRESS.test(word))) return words;
  const parts = toParts(entry);
  const fits = (text: string) => pattern !== undefined && new RegExp(pattern).test(text);
  return !fits(entry) && parts.every(fits) ? parts : [entry];
}

interface Props extends Omit<TagsInputProps, 'pattern'> {
  value: string[];
  onChange: (entries: string[]) => void;
  /** What each entry must match. */
  pattern?: string;
}

/** Names of folders and groups can hold commas, so where that may be meant, the user decides. */
export function ListInput({ pattern, onChange, ...props }: Props) {
  const split = (entries: string[], toEntries: (entry: string) => string[]) =>
    onChange([...new Set(entries.flatMap(toEntries))]);
  const doubtful = props.value.find((entry) => toParts(entry).length > 1);
  const splitDoubtful = () => split(props.value, (it) => (it === doubtful ? toParts(it) : [it]));
  return (
    <Stack gap={4}>
      <TagsInput
        {...props}
        splitChars={[]}
        // Entries can differ by case alone.
        isDuplicate={(entry, entries) => entries.includes(entry)}
        onChange={(entries) => split(entries, (entry) => splitEntry(entry, pattern))}
      />
      {doubtful && (
        <Text size="xs" role="status" style={{ overflowWrap: 'anywhere' }}>
          “{doubtful}” is one entry.{' '}
          <Anchor component="button" type="button" size="xs" onClick={splitDoubtful}>
            Split it
          </Anchor>
        </Text>
      )}
    </Stack>
  );
}

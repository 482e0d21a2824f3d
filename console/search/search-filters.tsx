import { NativeSelect, SimpleGrid, TextInput, type TextInputProps } from '@mantine/core';
import { useSources } from '../api/queries.js';
import { useReader } from '../documents/reader-filter.js';
import { splitList } from '../ui/split-list.js';
import { useAddressState } from '../ui/use-address-state.js';
import { useTypedText } from '../ui/use-typed-text.js';

/** `2024` and `true` are a number and a boolean, and `"2024"` is text. */
function parseValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Undefined for text that is not a list of `field=value`. */
function parseMetadata(text: string): Record<string, unknown> | undefined {
  const pairs = splitList(text).map((pair) => /^(.+?)\s*=\s*(.*)$/s.exec(pair));
  if (!pairs.every((pair) => pair !== null)) return undefined;
  return Object.fromEntries(pairs.map(([, field = '', value = '']) => [field, parseValue(value)]));
}

/** A day starts where the browser is. */
function toMidnight(day: string): string | undefined {
  const time = new Date(`${day}T00:00`);
  return Number.isNaN(time.getTime()) ? undefined : time.toISOString();
}

function useSourcesOf(knowledgeBase: string) {
  const [chosen, choose] = useAddressState('source');
  const sources = (useSources().data ?? []).filter((it) => it.knowledgeBase === knowledgeBase);
  return { sources, sourceId: sources.find(({ id }) => id === chosen)?.id, choose };
}

/** The filters as a search takes them. Undefined while one of them is wrong. */
export function useSearchFilters(knowledgeBase: string) {
  const { sourceId } = useSourcesOf(knowledgeBase);
  const reader = useReader();
  const [after] = useAddressState('after');
  const [before] = useAddressState('before');
  const metadata = parseMetadata(useAddressState('metadata')[0]);
  return (
    metadata && {
      ...reader,
      filter: {
        sourceId,
        updatedAfter: toMidnight(after),
        updatedBefore: toMidnight(before),
        metadata,
      },
    }
  );
}

function Filter({ name, ...props }: TextInputProps & { name: string }) {
  const [value, setValue] = useAddressState(name);
  const typed = useTypedText(value, setValue, 300);
  return <TextInput {...props} {...typed} size="xs" />;
}

export function SearchFilters({ knowledgeBase }: { knowledgeBase: string }) {
  const { sources, sourceId, choose } = useSourcesOf(knowledgeBase);
  const isWrong = useSearchFilters(knowledgeBase) === undefined;
  return (
    <SimpleGrid cols={{ base: 2, sm: 3 }} spacing="xs" verticalSpacing="xs">
      <Filter name="user" label="As this person" placeholder="E-mail address" />
      <Filter name="groups" label="In these groups" placeholder="Separated by commas" />
      <NativeSelect
        size="xs"
        label="Source"
        data={[
          { value: '', label: 'All sources' },
          ...sources.map(({ id, name }) => ({ value: id, label: name })),
        ]}
        value={sourceId ?? ''}
        onChange={(event) => choose(event.currentTarget.value)}
      />
      <Filter name="after" label="Updated since" type="date" />
      <Filter name="before" label="Updated before" type="date" />
      <Filter
        name="metadata"
        label="Metadata"
        placeholder="team=hr, year=2026"
        error={isWrong && 'Write field=value, with commas between'}
      />
    </SimpleGrid>
  );
}

import { Group, Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api } from '../api/client.js';
import { useSources } from '../api/queries.js';
import { SearchInput } from '../ui/search-input.js';
import { splitList } from '../ui/split-list.js';
import { Failure } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { useAddressState } from '../ui/use-address-state.js';

export interface Reader {
  user?: string;
  groups?: string[];
}

/** The person on whose behalf the list is read. Undefined for the admin, who sees everything. */
export function useReader(): Reader | undefined {
  const [user] = useAddressState('user');
  const [typed] = useAddressState('groups');
  const groups = splitList(typed);
  if (!user && groups.length === 0) return undefined;
  return { user: user || undefined, groups: groups.length > 0 ? groups : undefined };
}

function ReaderNames({ reader }: { reader: Reader }) {
  const sources = useSources().data;
  const { data, error } = useQuery({
    queryKey: ['reader', reader],
    queryFn: () => api().getReaderNames(reader),
  });
  if (!data) return <Failure title="This person could not be looked up" error={error} />;
  return (
    <Notice tone="calm" title="Only what this person may read is shown">
      Access lists are matched against: {data.names.join(', ')}.
      {data.sources.map(({ sourceId, names }) => (
        <div key={sourceId}>
          In {sources?.find(({ id }) => id === sourceId)?.name} also: {names.join(', ')}.
        </div>
      ))}
    </Notice>
  );
}

export function ReaderFilter() {
  const [user, setUser] = useAddressState('user');
  const [groups, setGroups] = useAddressState('groups');
  const reader = useReader();
  return (
    <Stack gap="xs" w="100%">
      <Group gap="xs">
        <SearchInput
          label="As this person (e-mail or ID)"
          value={user}
          onChange={setUser}
          delay={300}
        />
        <SearchInput
          label="In these groups (with commas)"
          value={groups}
          onChange={setGroups}
          delay={300}
        />
      </Group>
      {reader && <ReaderNames reader={reader} />}
    </Stack>
  );
}

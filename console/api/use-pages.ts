import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';

export interface PageOf<Item> {
  data: Item[];
  nextCursor: string | null;
}

export interface Pages<Page> {
  query: UseQueryResult<Page>;
  number: number;
  previous?: () => void;
  next?: () => void;
}

interface Options {
  /** The page is read again when this changes, and stays the same page. */
  version?: unknown;
  refetchInterval?: number | false;
  /** Never reads the page again unasked. */
  frozen?: boolean;
}

/** One page at a time, so a list of millions costs what a short one does. A new key starts over. */
export function usePages<Page extends PageOf<unknown>>(
  key: [name: string, ...filters: unknown[]],
  read: (cursor: string | undefined) => Promise<Page>,
  { version, refetchInterval, frozen }: Options = {},
): Pages<Page> {
  const list = JSON.stringify(key);
  const [trail, setTrail] = useState({ list, cursors: [] as string[] });
  const cursors = trail.list === list ? trail.cursors : [];

  const query = useQuery<Page>({
    queryKey: [...key, cursors.at(-1), version],
    queryFn: () => read(cursors.at(-1)),
    placeholderData: (shown) => shown,
    refetchInterval,
    ...(frozen && { refetchOnWindowFocus: false, refetchOnReconnect: false, gcTime: 0 }),
  });

  const nextCursor = query.data?.nextCursor;
  const goOn = (cursor: string) => {
    if (!query.isPlaceholderData) setTrail({ list, cursors: [...cursors, cursor] });
  };
  return {
    query,
    number: cursors.length + 1,
    previous: cursors.length ? () => setTrail({ list, cursors: cursors.slice(0, -1) }) : undefined,
    next: nextCursor ? () => goOn(nextCursor) : undefined,
  };
}

export async function readAll<Item>(read: (cursor?: string) => Promise<PageOf<Item>>) {
  let page = await read();
  const items = [...page.data];
  while (page.nextCursor) {
    page = await read(page.nextCursor);
    items.push(...page.data);
  }
  return items;
}

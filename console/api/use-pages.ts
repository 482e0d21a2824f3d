import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useLocation, useNavigate, type Location } from 'react-router';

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

interface Trail {
  list: string;
  /** Where each page after the first starts, up to the one that is shown. */
  cursors: string[];
}

/**
 * Each page of a list is an entry in the browser's history. So Back and a reload keep the page,
 * and the router scrolls a new one to the top.
 */
export function useTrail(list: string) {
  const navigate = useNavigate();
  const location = useLocation() as Location<{ trail?: Trail } | null>;
  const { pathname, search, state } = location;
  const cursors = state?.trail?.list === list ? state.trail.cursors : [];
  const go = (to: string[]) =>
    void navigate({ pathname, search }, { state: { trail: { list, cursors: to } } });
  return {
    cursor: cursors.at(-1),
    number: cursors.length + 1,
    previous: cursors.length > 0 ? () => go(cursors.slice(0, -1)) : undefined,
    goOn: (cursor: string) => go([...cursors, cursor]),
  };
}

/** One page at a time, so a list of millions costs what a short one does. A new key starts over. */
export function usePages<Page extends PageOf<unknown>>(
  key: [name: string, ...filters: unknown[]],
  read: (cursor: string | undefined) => Promise<Page>,
  { version, refetchInterval, frozen }: Options = {},
): Pages<Page> {
  const { cursor, number, previous, goOn } = useTrail(JSON.stringify(key));
  const query = useQuery<Page>({
    queryKey: [...key, cursor, version],
    queryFn: () => read(cursor),
    placeholderData: (shown) => shown,
    refetchInterval,
    ...(frozen && { refetchOnWindowFocus: false, refetchOnReconnect: false, gcTime: 0 }),
  });

  const nextCursor = query.data?.nextCursor;
  const next = nextCursor ? () => !query.isPlaceholderData && goOn(nextCursor) : undefined;
  return { query, number, previous, next };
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

import { useEffect, useState } from 'react';
import type { Location } from 'react-router';
import type { Source } from '../api/client.js';
import type { Values } from '../schema-form/field-schema.js';

/** All that is typed in a source's form and in the builder. */
export interface Handover {
  sourceId: string | undefined;
  type: string;
  /** By connector type, as the builder keeps one for each kind. */
  configs: Record<string, Values | undefined>;
  settings?: Values;
  hasNewSettings?: boolean;
}

/** It holds secrets, so it stays in memory and out of the browser's history. */
let waiting: Handover | undefined;

export const formPath = (type: string, saved?: Source) =>
  saved ? `/sources/${saved.id}/edit` : `/sources/new/${type}`;

export const isBuilderFor = ({ pathname, search }: Location, saved?: Source) =>
  pathname === '/builder' && new URLSearchParams(search).get('source') === (saved?.id ?? null);

export function handOver(handover: Handover): void {
  waiting = handover;
}

/** Takes what the page before has left for this source, or for a new one. */
export function useHandedOver(saved?: Source) {
  const [handover] = useState(waiting?.sourceId === saved?.id ? waiting : undefined);
  useEffect(() => {
    waiting = undefined;
  }, []);
  return handover;
}

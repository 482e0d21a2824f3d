import { useEffect, useState } from 'react';
import type { Values } from '../schema-form/field-schema.js';

/**
 * Drafts on their way between the builder and the form, by source id or else connector type.
 * They hold secrets, so they stay in memory and out of the browser's history.
 */
export const handedOver = new Map<string, { config: Values; settings?: Values }>();

/** Takes the draft that waits for this page, if there is one. */
export function useHandedOver(place: string) {
  const [draft] = useState(handedOver.get(place));
  useEffect(() => void handedOver.delete(place), [place]);
  return draft;
}

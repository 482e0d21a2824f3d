import type { ListItem } from './blocks.js';
import { formatNumber } from './number-formats.js';

export interface ListLevel {
  /** By its name in docx, such as `lowerRoman` or `bullet`. */
  format: string;
  /** `%1` stands for the number of the first level. */
  template: string;
  start: number;
  /** Shows every level in digits. */
  isLegal?: boolean;
  /** Only a level above this one restarts the count. Every higher level does by default. */
  restartLimit?: number;
}

export interface List {
  levels: (ListLevel | undefined)[];
  /** The last number of each level. Lists that continue each other share them. */
  counts: (number | undefined)[];
  /** Numbers that levels start again from, where they are first used. */
  restarts: Map<number, number>;
}

export const MAX_LIST_LEVEL = 9;
const MAX_TEMPLATE_CHARS = 255;

export function newList(levels: List['levels'] = [], counts: List['counts'] = []): List {
  return { levels: [...levels], counts, restarts: new Map() };
}

/** Counts a paragraph in its list. Undefined where that level shows no mark. */
export function nextListItem(list: List | undefined, level: number): ListItem | undefined {
  if (!list) return undefined;
  const { levels, counts, restarts } = list;
  const own = levels[level];
  if (!own || level > MAX_LIST_LEVEL) return { level };

  const last = counts[level];
  counts[level] = restarts.get(level) ?? (last === undefined ? own.start : last + 1);
  restarts.delete(level);
  for (let other = 0; other <= MAX_LIST_LEVEL; other++) {
    if (other < level) counts[other] ??= levels[other]?.start;
    if (other > level && level < (levels[other]?.restartLimit ?? other)) counts[other] = undefined;
  }
  if (own.format === 'bullet') return { level };

  const label = own.template
    .slice(0, MAX_TEMPLATE_CHARS)
    .replace(/%(10|[1-9])/g, (_, digits: string) => {
      const index = Number(digits) - 1;
      return formatNumber(counts[index] ?? 1, own.isLegal ? 'decimal' : levels[index]?.format);
    });
  return label.trim() ? { level, label: label.trim() } : undefined;
}

/** In doc and RTF, the characters 0 to 8 stand for the numbers of the levels. */
export function toTemplate(text: string): string {
  // eslint-disable-next-line no-control-regex -- see above
  return text.replace(/[\0-\x08]/g, (level) => `%${level.charCodeAt(0) + 1}`);
}

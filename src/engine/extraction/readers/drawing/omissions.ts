import { ContentError, messageOf } from '../../../../base/errors.js';
import type { Warning } from '../../extraction.js';

const MAX_NAMED = 10;
const MAX_NAME_CHARS = 80;

const REASONS = {
  hiddenSheet: 'Hidden sheets are left out',
  hiddenCells: 'Hidden rows or columns are left out',
  hiddenSlide: 'Hidden slides are left out',
  formula: 'Formulas have no saved result until a spreadsheet program saves the file',
  object: 'Embedded objects are not read',
  chart: 'Charts without saved values are not read',
  damaged: 'Damaged or missing parts are not read',
};

/** Collects what a workbook or a presentation holds but its text lacks: one warning for each kind. */
export class Omissions {
  private readonly places = new Map<keyof typeof REASONS, Set<string>>();

  add(kind: keyof typeof REASONS, place: string): void {
    const name = Buffer.from(place.slice(0, MAX_NAME_CHARS).replaceAll('\0', '')).toString();
    this.places.set(kind, (this.places.get(kind) ?? new Set<string>()).add(name));
  }

  /** Damage to a lesser part, such as a drawing, does not cost the rest of the file. */
  attempt<Result>(place: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (error instanceof ContentError) throw error;
      this.add('damaged', `${place} (${messageOf(error)})`);
      return undefined;
    }
  }

  toWarnings(): Warning[] {
    return Array.from(this.places, ([kind, places]) => {
      const more = places.size > MAX_NAMED ? ` and ${places.size - MAX_NAMED} more` : '';
      const named = [...places].slice(0, MAX_NAMED).join(', ');
      return { code: 'unread_part', message: `${REASONS[kind]}: ${named}${more}.` };
    });
  }
}

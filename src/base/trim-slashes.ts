/** Drops the slashes at the end. Without the lookbehind, a long run of slashes takes quadratic time. */
export const trimSlashes = (text: string): string => text.replace(/(?<!\/)\/+$/, '');

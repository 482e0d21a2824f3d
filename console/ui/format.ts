const numbers = new Intl.NumberFormat('en');
const ACRONYMS = /\b(api|url|id|arn|sts|tls|ca|jql|sas|sql|html)(?=s?\b)/g;

export const count = (value: number) => numbers.format(value);

export const plural = (value: number, noun: string) =>
  `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** `accessKeyId` gives "Access key ID", and `dry_run` gives "Dry run". */
export function words(name: string): string {
  const text = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase()
    .replace(ACRONYMS, (acronym) => acronym.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function bytes(size: number): string {
  const units = ['B', 'KB', 'MB', 'GB'];
  const power = Math.min(Math.floor(Math.log2(size || 1) / 10), units.length - 1);
  return `${count(Number((size / 1024 ** power).toFixed(1)))} ${units[power]}`;
}

export function duration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (milliseconds < 1000) return `${Math.max(0, milliseconds)} ms`;
  if (seconds < 60) return `${(milliseconds / 1000).toFixed(1)} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}

export const json = (value: unknown) => JSON.stringify(value, null, 2);

const PLACEHOLDER = /\{(key|path)\}/g;
/** A link of these kinds runs code in the app that shows it. */
const SCRIPT_SCHEMES = new Set(['javascript:', 'data:', 'vbscript:']);

export const usesPath = (template: string | null): boolean => template?.includes('{path}') ?? false;

export function fillUrlTemplate(template: string, values: { key: string; path: string }): string {
  return template.replace(PLACEHOLDER, (_, name: 'key' | 'path') =>
    values[name].split('/').map(encodeURIComponent).join('/'),
  );
}

export function findTemplateError(template: string): string | undefined {
  const example = fillUrlTemplate(template, { key: 'a', path: 'a' });
  if (/[{}]/.test(example)) return 'Must use no placeholders other than {key} and {path}';
  const url = URL.parse(example);
  if (url && !SCRIPT_SCHEMES.has(url.protocol) && !/\s/.test(example)) return undefined;
  return 'Must be a whole URL without spaces, such as https://docs.example.com/{path}';
}

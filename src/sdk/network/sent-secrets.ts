import type { OutgoingRequest } from './http.js';

const TELLING_NAME =
  /authoriz|(^|[-_])(auth|sig)$|(^|api|access|subscription|^x-.*)[-_]?key$|token|secret|passw|cookie|session|signature|credential|assertion|verifier/i;
const PAGING_NAME = /page|next|continu|sync|type/i;

/** Whether a header, parameter or field holds a secret, going by its name. */
export function isSecretName(name: string): boolean {
  return TELLING_NAME.test(name) && !PAGING_NAME.test(name);
}

/** The query values that credentials added to a URL. */
export function addedToQuery(before: URL, after: URL): string[] {
  const added = [...after.searchParams].filter(([name, v]) => !before.searchParams.has(name, v));
  return added.map(([, value]) => value);
}

/** Each value as it is, as it travels in a form, a URL or JSON, and without a word like `Bearer`. */
export function secretSpellings(values: string[]): string[] {
  const spellings = values.flatMap((value) => {
    const inForm = new URLSearchParams({ '': value }).toString().slice(1);
    const inJson = JSON.stringify(value).slice(1, -1);
    const bare = value.replace(/^\w+ /, '');
    return [
      value,
      inForm,
      inForm.replaceAll('+', '%20'),
      inJson,
      inJson.replaceAll('/', '\\/'),
      bare,
    ];
  });
  return [...new Set(spellings)];
}

/** What in a request is a secret by its name. */
export function namedSecrets({ url, headers }: OutgoingRequest): string[] {
  const fields = [...Object.entries(headers), ...url.searchParams];
  return fields.filter(([name]) => isSecretName(name)).map(([, value]) => value);
}

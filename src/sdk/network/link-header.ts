const LINK = /<([^<>]*)>((?:[^,"<]|"(?:[^"\\]|\\.)*")*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;\s]*))/g;

/**
 * The targets of a `Link` header (RFC 8288) by relation: `parseLinkHeader(header).next`.
 * With `base`, relative targets become absolute.
 */
export function parseLinkHeader(
  header: string | undefined,
  base?: string,
): Record<string, string | undefined> {
  const links = new Map<string, string>();
  for (const [, target = '', parameters = ''] of (header ?? '').matchAll(LINK)) {
    const rel = [...parameters.matchAll(PARAMETER)].find(([, name]) => /^rel$/i.test(name ?? ''));
    const url = base && URL.canParse(target, base) ? new URL(target, base).href : target.trim();
    for (const relation of (rel?.[2] ?? rel?.[3] ?? '').toLowerCase().split(/\s+/)) {
      if (relation && !links.has(relation)) links.set(relation, url);
    }
  }
  return Object.fromEntries(links);
}

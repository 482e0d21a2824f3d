/** No text holds NUL, so it can enclose a link whose bookmark may come later in the file. */
const PENDING_LINK = /\0([^\0]*)\0([^\0]*)\0/g;

export function writeLink(text: string, address: string): string {
  const target = escapeAddress(address);
  return target.startsWith('#') ? `\0${text}\0${target.slice(1)}\0` : `[${text}](${target})`;
}

function escapeAddress(address: string): string {
  return address.replace(/[\s\p{Cc}<>|\\]/gu, encodeURIComponent).replace(/[()]/g, '\\$&');
}

/** Markdown can link to a heading. A link to any other place in the file stays as text. */
export class Bookmarks {
  private readonly anchors = new Map<string, string>();
  private readonly uses = new Map<string, number>();

  addHeading(title: string, bookmarks: readonly string[]): void {
    const slug = title
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}\s_-]/gu, '')
      .replace(/\s/g, '-');
    const count = this.uses.get(slug) ?? 0;
    this.uses.set(slug, count + 1);
    for (const name of bookmarks)
      this.anchors.set(escapeAddress(name), count ? `${slug}-${count}` : slug);
  }

  resolveLinks(markdown: string): string {
    return markdown.replace(PENDING_LINK, (_, text: string, name: string) => {
      const anchor = this.anchors.get(name);
      return anchor ? `[${text}](#${anchor})` : text;
    });
  }
}

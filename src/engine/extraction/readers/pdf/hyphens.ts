/** Stands for a hyphen at the end of a line until the whole document can tell whether it stays. */
const DOUBTFUL_HYPHEN = '\u00ad';
const BROKEN_WORD = /(?<!\p{L})(\p{L}+)\u00ad(?=(\p{L}+))/gu;
const UNSPACED_SCRIPT = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}。、，]/u;
/** English words that start far more compounds with a hyphen than without. */
const COMPOUND_STARTS = new Set(
  'all cross full half high ill long low non self short third three two well'.split(' '),
);
const SUFFIX = /^(?:ly|e[rd]s?|est|ing|ness|ish|ways?|lights?|ow(?:s|ed|ing)?)$/;
/** As in "pre- and post-war". */
const CONJUNCTION = /^(?:and|or|und|oder|en|och|og|et|ou) /;

/** Joins a line to the text before it, so that a word, range or code that was broken is whole. */
export function joinBrokenLines(before: string, line: string): string {
  if (!before) return line;
  const end = before.slice(-40);
  if (/\p{L}[-‐]$/u.test(end) && /^\p{Ll}/u.test(line)) {
    if (CONJUNCTION.test(line)) return `${before} ${line}`;
    const isCompound = /[-/\d]\p{L}+.$/u.test(end) || /\p{Lu}{2}.$/u.test(end);
    return isCompound ? before + line : before.slice(0, -1) + DOUBTFUL_HYPHEN + line;
  }
  const isBroken = /\S[-‐–—]$|:\/\/\S*\/$/.test(end);
  const isUnspaced = UNSPACED_SCRIPT.test(end.slice(-1)) && UNSPACED_SCRIPT.test(line.charAt(0));
  return isBroken || isUnspaced ? before + line : `${before} ${line}`;
}

/** Decides each doubtful hyphen by how the document spells the word elsewhere. */
export function resolveHyphens(pages: string[]): string[] {
  if (!pages.some((page) => page.includes(DOUBTFUL_HYPHEN))) return pages;
  const known = new Set<string>();
  for (const page of pages) {
    for (const word of page.toLowerCase().match(/[\p{L}\u00ad-]+/gu) ?? []) known.add(word);
  }
  const keepsHyphen = (start: string, end: string) => {
    if (known.has(start + end)) return false;
    if (known.has(`${start}-${end}`)) return true;
    if (SUFFIX.test(end)) return false;
    const areWords = [start, end].every((part) => part.length > 3 && known.has(part));
    return areWords || COMPOUND_STARTS.has(start);
  };
  return pages.map((page) => {
    return page.replace(BROKEN_WORD, (_, start: string, end: string) => {
      return keepsHyphen(start.toLowerCase(), end.toLowerCase()) ? `${start}-` : start;
    });
  });
}

export const MASK = '********';

/** Masking anything shorter would garble messages and protect nothing. */
const SHORTEST_SECRET = 4;

/** Takes known secrets out of text that people will see. */
export class Redactor {
  private readonly spellings = new Set<string>();

  add(secret: string): void {
    if (secret.length < SHORTEST_SECRET) return;
    const inQuery = new URLSearchParams({ s: secret }).toString().slice('s='.length);
    const inJson = JSON.stringify(secret).slice(1, -1);
    const inPath = encodeURIComponent(Buffer.from(secret).toString());
    for (const spelling of [secret, inQuery, inJson, inPath]) this.spellings.add(spelling);
  }

  redact(text: string): string {
    const longestFirst = [...this.spellings].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, spelling) => rest.replaceAll(spelling, MASK), text);
  }

  redactError<T extends { message: string }>(error: T): T {
    return { ...error, message: this.redact(error.message) };
  }
}

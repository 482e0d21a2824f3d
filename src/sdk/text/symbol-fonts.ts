/** Runs of characters, each by the code of its first. */
type Runs = Record<number, string>;

const SYMBOL: Runs = {
  0x20: ' !∀#∃%&∋()∗+,−./0123456789:;<=>?',
  0x40: '≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_',
  0x60: '‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼',
  0xa0: '€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵',
  0xc0: 'ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓',
  0xe0: '◊⟨®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪',
  0xf1: '⟩∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭',
};

// Every kind of box is ☐ or ☒, as in forms.
const WINGDINGS: Runs = {
  0x20: ' ✏✂✁👓🔔📖🕯☎✆✉✉📪📫📬📭📁📂📄🗏🗐🗄⌛⌨🖰🖲💻🖴🖫🖬✇✍',
  0x40: '✍✌👌👍👎☜☞☝☟🖐☺😐☹💣☠🏳🏱✈☼💧❄✝✞✝✠✡☪☯ॐ☸♈♉',
  0x60: '♊♋♌♍♎♏♐♑♒♓&&●❍■☐☐☐☐⬧⧫◆❖⬥☒⮹⌘❀✿❝❞',
  0x80: '⓪①②③④⑤⑥⑦⑧⑨⑩⓿❶❷❸❹❺❻❼❽❾❿',
  0x9e: '·•▪○○○◉◎❍▪☐▲✦★✶✴✹✵',
  0xd5: '⌫⌦⮘➢⮙⮛⮈➲⮉⮋←→↑↓↖↗↙↘←→↑↓↖↗↙↘⇦⇨⇧⇩⬄⇳⬁⬀⬃⬂▭▫✗✓☒☒',
};

const FONTS = new Map(
  Object.entries<Runs>({
    symbol: SYMBOL,
    symbolmt: SYMBOL,
    wingdings: WINGDINGS,
    wingdings2: { 0x2a: '☐', 0x4f: '✗✓☒☒☒☒', 0x95: '•●●●○○○', 0xa3: '☐' },
    wingdings3: { 0x21: '←→↑↓', 0x70: '▲▼△▽◀▶◁▷', 0x7c: '◀▶' },
    webdings: { 0x33: '◀▶▲▼', 0x61: '✓', 0x63: '☐', 0x6e: '●', 0x72: '✗' },
  }).map(([name, runs]) => [name, toCharacters(runs)]),
);

/** Stands for a picture of a symbol font that has no known character. */
export const UNKNOWN_SYMBOL = '\ufffd';

function toCharacters(runs: Runs): Map<number, string> {
  const characters = new Map([[0x20, ' ']]);
  for (const [first, run] of Object.entries(runs)) {
    Array.from(run).forEach((character, index) => characters.set(Number(first) + index, character));
  }
  return characters;
}

function findFont(name: string | undefined) {
  return name ? FONTS.get(name.toLowerCase().replace(/[\s'"]/g, '')) : undefined;
}

export function isSymbolFont(name: string | undefined): boolean {
  return findFont(name) !== undefined;
}

/**
 * What `text` shows in `font`: in Symbol, "m" is μ. Files give such a character by its code,
 * or by its code plus 0xF000. Text in any other font is returned as it is.
 */
export function decodeSymbols(text: string, font: string | undefined): string {
  const characters = findFont(font);
  if (!characters) return text;
  return text.replace(
    /[!-\xff\uf020-\uf0ff]/g,
    (code) => characters.get(code.charCodeAt(0) & 0xff) ?? UNKNOWN_SYMBOL,
  );
}

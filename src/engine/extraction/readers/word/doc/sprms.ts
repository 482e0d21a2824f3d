/** One change to the properties of text, a paragraph, a row or a section. */
export interface Sprm {
  code: number;
  operand: Buffer;
}

export const SPRM = {
  deleted: 0x0800,
  bold: 0x0835,
  italic: 0x0836,
  strike: 0x0837,
  hidden: 0x083c,
  hasFormData: 0x0806,
  isObject: 0x080a,
  doubleStrike: 0x2a53,
  script: 0x2a48,
  offset: 0x4845,
  characterStyle: 0x4a30,
  font: 0x4a4f,
  dataPosition: 0x6a03,
  symbol: 0x6a09,
  paragraphStyle: 0x4600,
  inTable: 0x2416,
  endsRow: 0x2417,
  endsInnerCell: 0x244b,
  endsInnerRow: 0x244c,
  listLevel: 0x260a,
  outlineLevel: 0x2640,
  list: 0x460b,
  moreProperties: 0x6646,
  tableProperties: 0x646b,
  tableDepth: 0x6649,
  headerRow: 0x3404,
  cells: 0xd608,
  verticalMerge: 0xd62b,
  titlePage: 0x300a,
};

/** By the top three bits of the code. Zero stands for an operand that gives its own size. */
const OPERAND_BYTES = [1, 1, 2, 4, 2, 2, 0, 3];

export function parseSprms(bytes: Buffer): Sprm[] {
  const sprms: Sprm[] = [];
  for (let at = 0; at + 3 <= bytes.length;) {
    const code = bytes.readUInt16LE(at);
    let start = at + 2;
    let size = OPERAND_BYTES[code >> 13] ?? 0;
    if (code === SPRM.cells && start + 2 <= bytes.length) {
      size = Math.max(0, bytes.readUInt16LE(start) - 1);
      start += 2;
    } else if (size === 0) size = bytes.readUInt8(start++);
    at = start + size;
    if (at <= bytes.length) sprms.push({ code, operand: bytes.subarray(start, at) });
  }
  return sprms;
}

/** The last one counts. */
export function findOperand(sprms: readonly Sprm[], code: number): Buffer | undefined {
  return sprms.findLast((sprm) => sprm.code === code)?.operand;
}

export function findNumber(sprms: readonly Sprm[], code: number): number | undefined {
  const operand = findOperand(sprms, code);
  return operand?.readUIntLE(0, operand.length);
}

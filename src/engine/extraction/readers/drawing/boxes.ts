/** Something that is placed on a slide or over a sheet. All boxes of a page share their unit. */
export interface Box {
  /** One line of inline Markdown for a title. */
  markdown: string;
  role?: 'title' | 'footer' | 'notes';
  top?: number;
  left?: number;
  height?: number;
}

/** How far, as a share of the lower box's height, two boxes side by side may be out of line. */
const ALIGNMENT = 0.25;

/** From the top down, and from the left where boxes stand side by side. Unplaced boxes come last. */
export function inReadingOrder(boxes: readonly Box[]): Box[] {
  const top = (box: Box) => box.top ?? Number.MAX_SAFE_INTEGER;
  const lines: Box[][] = [];
  for (const box of [...boxes].sort((a, b) => top(a) - top(b))) {
    const line = lines.at(-1);
    const first = line?.[0];
    const slack = Math.min(first?.height ?? 0, box.height ?? 0) * ALIGNMENT;
    const isBeside = first && top(box) - top(first) <= slack && box.left !== first.left;
    if (line && isBeside) line.push(box);
    else lines.push([box]);
  }
  return lines.flatMap((line) => line.sort((a, b) => (a.left ?? 0) - (b.left ?? 0)));
}

/** The boxes of a group are read together, at the place of the group. */
export function groupBoxes(boxes: readonly Box[], place: Omit<Box, 'markdown'>): Box[] {
  const members = inReadingOrder(boxes.filter((box) => box.markdown && !box.role));
  const markdown = members.map((box) => box.markdown).join('\n\n');
  return [...boxes.filter((box) => box.role), { ...members[0], ...place, markdown }];
}

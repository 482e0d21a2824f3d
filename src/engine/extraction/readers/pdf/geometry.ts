/** In points, with y growing downwards. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export function enclose(boxes: readonly Box[]): Box {
  const all = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const box of boxes) {
    all.left = Math.min(all.left, box.left);
    all.top = Math.min(all.top, box.top);
    all.right = Math.max(all.right, box.right);
    all.bottom = Math.max(all.bottom, box.bottom);
  }
  return all;
}

/** The box between two corners in PDF's own coordinates, where y grows upwards. */
export function fromCorners(x1: number, y1: number, x2: number, y2: number): Box {
  return {
    left: Math.min(x1, x2),
    top: -Math.max(y1, y2),
    right: Math.max(x1, x2),
    bottom: -Math.min(y1, y2),
  };
}

/** The box as seen by a reader of text that runs `degrees` anticlockwise. */
export function turn(box: Box, degrees: number): Box {
  if (degrees === 0) return box;
  const cos = Math.cos((degrees * Math.PI) / 180);
  const sin = Math.sin((degrees * Math.PI) / 180);
  const x = centerX(box) * cos - centerY(box) * sin;
  const y = centerX(box) * sin + centerY(box) * cos;
  const halfWidth = (Math.abs(width(box) * cos) + Math.abs(height(box) * sin)) / 2;
  const halfHeight = (Math.abs(width(box) * sin) + Math.abs(height(box) * cos)) / 2;
  return { left: x - halfWidth, top: y - halfHeight, right: x + halfWidth, bottom: y + halfHeight };
}

export const width = (box: Box) => box.right - box.left;
export const height = (box: Box) => box.bottom - box.top;
export const centerX = (box: Box) => (box.left + box.right) / 2;
export const centerY = (box: Box) => (box.top + box.bottom) / 2;

/** Negative for a gap. */
export const overlapX = (a: Box, b: Box) => Math.min(a.right, b.right) - Math.max(a.left, b.left);
export const overlapY = (a: Box, b: Box) => Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);

export function holdsCenter(outer: Box, inner: Box): boolean {
  const x = centerX(inner);
  const y = centerY(inner);
  return x >= outer.left && x <= outer.right && y >= outer.top && y <= outer.bottom;
}

export function isLevel(a: Box, b: Box): boolean {
  return overlapY(a, b) > Math.min(height(a), height(b)) * 0.45;
}

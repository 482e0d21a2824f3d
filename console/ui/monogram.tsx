import type { CSSProperties } from 'react';

const HUES = [250, 50, 155, 195, 235, 260, 290, 320, 355];

/** A connector's mark, made from its type, so that a new connector needs no artwork. */
export function Monogram({ type, size = 34 }: { type: string; size?: number }) {
  const [first = '', second] = type.split('-');
  const letters =
    first.charAt(0).toUpperCase() + (second?.charAt(0).toUpperCase() ?? first.charAt(1));
  const hash = [...type].reduce((sum, letter) => (sum * 33 + letter.charCodeAt(0)) % 1009, 0);
  const style = {
    width: size,
    height: size,
    fontSize: size * 0.38,
    '--hue': HUES[hash % HUES.length],
  } as CSSProperties;
  return (
    <span className="monogram" style={style} aria-hidden>
      {letters}
    </span>
  );
}

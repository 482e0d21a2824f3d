import { Anchor } from '@mantine/core';
import type { ReactNode } from 'react';

const FOLLOWABLE = /^(https?:\/\/|mailto:)/i;

/** A link that a stranger wrote. Unless it leads to the web or to mail, it is only text. */
export function OutsideLink({ href, children }: { href: unknown; children: ReactNode }) {
  if (typeof href !== 'string' || !FOLLOWABLE.test(href)) return <span>{children}</span>;
  return (
    <Anchor href={href} target="_blank" rel="noopener noreferrer" underline="always" inherit>
      {children}
    </Anchor>
  );
}

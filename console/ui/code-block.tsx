import { ActionIcon } from '@mantine/core';
import { useTimeout } from '@mantine/hooks';
import { Check, Copy } from 'lucide-react';
import { useRef, useState } from 'react';

interface Props {
  label: string;
  children: string;
  maxHeight?: number;
}

export function CodeBlock({ label, children, maxHeight }: Props) {
  const block = useRef<HTMLPreElement>(null);
  const [copied, setCopied] = useState(false);
  const reset = useTimeout(() => setCopied(false), 1500);

  async function copy() {
    try {
      await navigator.clipboard.writeText(children);
      setCopied(true);
      reset.start();
    } catch {
      // A page on plain HTTP has no clipboard. Selected, the text is one keystroke away.
      if (block.current) getSelection()?.selectAllChildren(block.current);
    }
  }

  return (
    <div className="code-block" role="group" aria-label={label}>
      <pre ref={block} className="plain-text" style={{ maxHeight }} tabIndex={maxHeight && 0}>
        {children}
      </pre>
      <ActionIcon
        variant="default"
        aria-label={copied ? 'Copied' : `Copy: ${label}`}
        onClick={() => void copy()}
      >
        {copied ? <Check size={14} /> : <Copy size={14} />}
      </ActionIcon>
    </div>
  );
}

import { Button, Stack, Typography } from '@mantine/core';
import { Component, memo, useState, type ReactNode } from 'react';
import ReactMarkdown, { type Components } from 'react-markdown';
import remarkGfm from 'remark-gfm';
import { count } from '../ui/format.js';
import { OutsideLink } from '../ui/outside-link.js';

/** Parsing takes seconds for a text of megabytes, so a long one is shown a part at a time. */
const PART_CHARS = 30_000;
/** Hostile nesting makes the parser's time grow with the square of the length. */
const DEEPLY_NESTED = /^[ >*+\-\d.]{0,40}(?:[>*+-] ?|\d+\. ){60}|[[(*_~]{400}/m;

const components: Components = {
  a: ({ href, children }) => <OutsideLink href={href}>{children}</OutsideLink>,
  // Loading an image would tell its host who reads what.
  img: ({ alt }) => <em>[Image{alt && `: ${alt}`}]</em>,
  input: ({ checked }) => (checked ? '☑' : '☐'),
  table: ({ children }) => (
    <div style={{ overflowX: 'auto', overflowWrap: 'normal' }} tabIndex={0}>
      <table>{children}</table>
    </div>
  ),
};

const PlainText = ({ text }: { text: string }) => <pre className="plain-text">{text}</pre>;

class PlainTextBoundary extends Component<{ text: string; children: ReactNode }> {
  override state = { hasFailed: false };
  static getDerivedStateFromError = () => ({ hasFailed: true });

  override render() {
    return this.state.hasFailed ? <PlainText text={this.props.text} /> : this.props.children;
  }
}

const Part = memo(function Part({ text, isPlain }: { text: string; isPlain: boolean }) {
  if (isPlain || DEEPLY_NESTED.test(text)) return <PlainText text={text} />;
  return (
    <PlainTextBoundary text={text}>
      <Typography className="markdown">
        <ReactMarkdown remarkPlugins={[remarkGfm]} components={components}>
          {text}
        </ReactMarkdown>
      </Typography>
    </PlainTextBoundary>
  );
});

/** Where the part from `start` ends: between two paragraphs if it can. */
function endOfPart(text: string, start: number): number {
  const limit = start + PART_CHARS;
  if (limit >= text.length) return text.length;
  const gap = text.lastIndexOf('\n\n', limit);
  return gap > start + PART_CHARS / 2 ? gap : limit;
}

/** A stranger's Markdown. HTML in it stays text, and it loads nothing. */
export function Markdown({ text, isPlain = false }: { text: string; isPlain?: boolean }) {
  const [starts, setStarts] = useState([0]);
  const end = endOfPart(text, starts.at(-1) ?? 0);
  return (
    <Stack>
      {starts.map((start) => (
        <Part key={start} text={text.slice(start, endOfPart(text, start))} isPlain={isPlain} />
      ))}
      {end < text.length && (
        <Button variant="default" mx="auto" onClick={() => setStarts([...starts, end])}>
          Show more ({count(text.length - end)} characters left)
        </Button>
      )}
    </Stack>
  );
}

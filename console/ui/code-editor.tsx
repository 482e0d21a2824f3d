import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { Annotation } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { useEffect, useEffectEvent, useRef, type CSSProperties } from 'react';
import { styleNonce } from '../styles/style-nonce.js';

const fromOutside = Annotation.define<boolean>();

// Tab is left unbound, so that the keyboard can leave the editor.
const EXTENSIONS = [
  EditorView.cspNonce.of(styleNonce),
  EditorView.lineWrapping,
  lineNumbers(),
  history(),
  keymap.of([...defaultKeymap, ...historyKeymap]),
  yaml(),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: 'var(--busy)' },
      { tag: tags.string, color: 'var(--good)' },
      { tag: [tags.labelName, tags.typeName], color: 'var(--warn)' },
      { tag: tags.comment, color: 'var(--calm)', fontStyle: 'italic' },
    ]),
  ),
];

interface Props {
  label: string;
  value: string;
  onChange: (value: string) => void;
  lines?: number;
}

export default function CodeEditor({ label, value, onChange, lines = 4 }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const report = useEffectEvent(onChange);
  const firstText = useEffectEvent(() => value);

  useEffect(() => {
    const view = new EditorView({
      parent: host.current ?? undefined,
      doc: firstText(),
      extensions: [
        EXTENSIONS,
        EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          const isTyped = !transactions.some((change) => change.annotation(fromOutside));
          if (docChanged && isTyped) report(state.doc.toString());
        }),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, [label]);

  useEffect(() => {
    const view = editor.current;
    if (!view || view.hasFocus || view.state.doc.toString() === value) return;
    const changes = { from: 0, to: view.state.doc.length, insert: value };
    view.dispatch({ changes, annotations: fromOutside.of(true) });
  }, [value]);

  const style = { '--editor-height': `${lines * 1.3}rem` } as CSSProperties;
  return <div ref={host} className="code-editor" style={style} />;
}

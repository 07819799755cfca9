// CodeMirror for C, with marks on the lines where threads stand or the compiler found errors.
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { cpp } from '@codemirror/lang-cpp';
import {
  bracketMatching,
  indentOnInput,
  indentUnit,
  syntaxHighlighting,
} from '@codemirror/language';
import { Compartment, EditorState, type Extension, RangeSet } from '@codemirror/state';
import {
  Decoration,
  EditorView,
  gutter,
  GutterMarker,
  keymap,
  lineNumbers,
} from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { STYLE_NONCE } from '../ui/theme.js';

export interface Mark {
  readonly line: number;
  readonly label: string;
  /** The classes that colour it. */
  readonly kind: string;
}

class Badge extends GutterMarker {
  constructor(private readonly mark: Mark) {
    super();
  }

  override toDOM(): Node {
    const { label, kind } = this.mark;
    return Object.assign(document.createElement('b'), {
      className: `mark ${kind}`,
      textContent: label,
    });
  }
}

/** Tab is left to the browser, so that the keyboard can get out. */
const BASICS = [
  EditorView.cspNonce.of(STYLE_NONCE),
  EditorView.contentAttributes.of({ 'aria-label': 'Source' }),
  EditorView.lineWrapping,
  // A dropped file takes the place of the text, which is not the editor's to do.
  EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
  lineNumbers(),
  history(),
  keymap.of([...defaultKeymap, ...historyKeymap]),
  cpp(),
  syntaxHighlighting(classHighlighter),
  bracketMatching(),
  indentOnInput(),
  indentUnit.of('    '),
];

/** Where a mark's line starts. A program may claim any line, so it is kept within the text. */
function startOf({ doc }: EditorState, line: number): number {
  return doc.line(Math.max(1, Math.min(line, doc.lines))).from;
}

function showing(state: EditorState, marks: readonly Mark[]): Extension {
  const lines = marks.map(({ line, kind }) =>
    Decoration.line({ class: `marked ${kind}` }).range(startOf(state, line)),
  );
  const badges = RangeSet.of(
    marks.map((mark) => new Badge(mark).range(startOf(state, mark.line))),
    true,
  );
  return [
    EditorView.decorations.of(Decoration.set(lines, true)),
    gutter({ class: 'marks', markers: () => badges }),
  ];
}

interface Props {
  /** Only its first value is used. Give the component a new key for another file. */
  readonly text: string;
  readonly isReadOnly: boolean;
  /** They do not move with an edit, so the caller drops them at one. */
  readonly marks: readonly Mark[];
  readonly lineInView: number | undefined;
  readonly onChange: (text: string) => void;
}

export function Editor({ text, isReadOnly, marks, lineInView, onChange }: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const editor = useRef<{ view: EditorView; changing: Compartment }>(null);

  useLayoutEffect(() => {
    const changing = new Compartment();
    const listener = EditorView.updateListener.of(
      ({ docChanged, state }) => docChanged && onChange(state.doc.toString()),
    );
    const extensions = [BASICS, listener, changing.of([])];
    const view = new EditorView({ parent: box.current ?? undefined, doc: text, extensions });
    editor.current = { view, changing };
    return () => view.destroy();
  }, []);

  useLayoutEffect(() => {
    const { view, changing } = editor.current ?? {};
    view?.dispatch({
      effects: changing?.reconfigure([
        EditorState.readOnly.of(isReadOnly),
        showing(view.state, marks),
      ]),
    });
  }, [isReadOnly, JSON.stringify(marks)]);

  useLayoutEffect(() => {
    const view = editor.current?.view;
    if (view && lineInView) {
      const place = startOf(view.state, lineInView);
      view.dispatch({ effects: EditorView.scrollIntoView(place, { yMargin: 60 }) });
    }
  }, [lineInView]);

  return <div class="editor" ref={box} />;
}

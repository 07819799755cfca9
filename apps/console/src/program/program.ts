// The student's own program in one sandbox: its text, its latest build, and its run.
import { batch, type Signal, signal } from '@preact/signals';
import type { Source } from '../catalog/types.js';
import type { Session } from '../state/session.js';
import { wordsOf } from '../ui/words.js';
import { Runner } from './run.js';
import {
  type Build,
  compile,
  FIRST_SOURCE,
  programOf,
  readSaved,
  save,
  SOURCE_NAME,
} from './source.js';

interface Draft extends Source {
  /** The text as it was last opened or saved. Only what differs from it can be lost. */
  readonly original: string;
  /** Counts the files that have been opened. */
  readonly turn: number;
}

function draftIn(session: Session): Signal<Draft> {
  return session.state.signal('source', { ...FIRST_SOURCE, original: FIRST_SOURCE.text, turn: 0 });
}

export function putInEditor(session: Session, { name, text }: Source): void {
  const draft = draftIn(session);
  draft.value = { name, text, original: text, turn: draft.value.turn + 1 };
}

/** For a sandbox that takes the place of one that ended, and so has no copy of the text. */
export function carryOverDraft(ended: Session, next: Session): void {
  draftIn(next).value = { ...draftIn(ended).value, original: FIRST_SOURCE.text };
}

export class Program {
  readonly draft: Signal<Draft>;
  readonly arguments: Signal<string>;
  readonly build = signal<Build>();
  readonly runner: Runner;

  constructor(private readonly session: Session) {
    this.draft = draftIn(session);
    this.arguments = session.state.signal('arguments', '');
    this.runner = new Runner(session);
    void this.runner.follow();
  }

  get isEdited(): boolean {
    return this.draft.value.text !== this.draft.value.original;
  }

  edit(changes: Partial<Source>): void {
    batch(() => {
      this.draft.value = { ...this.draft.value, ...changes };
      // The messages help while they are being mended, but their lines have moved.
      this.build.value = this.build.value && { ...this.build.value, errorLines: [] };
    });
  }

  async open(source: Source): Promise<void> {
    await this.runner.end();
    this.build.value = undefined;
    putInEditor(this.session, source);
  }

  /** Whether saving would write over a text that the editor has not seen. */
  async wouldOverwrite(): Promise<boolean> {
    const { name, text, original } = this.draft.value;
    if (!SOURCE_NAME.test(name)) {
      throw new Error('A name has only letters, digits and ". _ + -", and ends in ".c".');
    }
    const saved = await readSaved(this.session, name);
    return saved !== undefined && saved.text !== text && saved.text !== original;
  }

  async buildAndStart(): Promise<void> {
    const source = this.draft.value;
    await this.runner.end();
    await save(this.session, source);
    this.draft.value = { ...this.draft.value, original: source.text };
    this.build.value = await compile(this.session, source);
    if (this.build.value.hasSucceeded) {
      await this.runner.start([programOf(source), ...wordsOf(this.arguments.value)]);
    }
  }
}

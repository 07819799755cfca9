// The editor, with what opens, builds and steps through its file.
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { PROGRAMS } from '../catalog/catalog.js';
import type { Source } from '../catalog/types.js';
import type { Session } from '../state/session.js';
import { useAction, useDroppedFiles } from '../ui/hooks.js';
import { ActionButton, Problem, Question } from '../ui/parts.js';
import { Editor, type Mark } from './editor.js';
import type { Program } from './program.js';
import type { Progress, Result } from './run.js';
import { pathOf, readDropped, readSaved, SOURCE_NAME } from './source.js';
import { colourOf, placeOf, Threads } from './threads.js';

const MAX_FINDINGS = 20;

interface Doubt {
  readonly question: string;
  readonly work: () => Promise<void>;
}

function marksOf(progress: Progress, path: string): Mark[] {
  return progress.threads.flatMap(({ tid, state, call: { source } }) =>
    state !== 'away' && source?.file === path
      ? { line: source.line, label: `${tid}`, kind: `${colourOf(progress, tid)} ${state}` }
      : [],
  );
}

/** The line of the thread that moved last, or else of any that can move. */
function lineToShow(progress: Progress, marks: readonly Mark[]): number | undefined {
  const latest = marks.find(({ label }) => label === `${progress.made.at(-1)?.tid}`);
  return (latest ?? marks.find(({ kind }) => kind.endsWith('stopped')) ?? marks[0])?.line;
}

function Ending({ result: { verdict, message, findings } }: { result: Result }): JSX.Element {
  return (
    <div class={`outcome ${verdict === 'OK' ? 'returned' : 'failed'}`} role="status">
      <p>{message}</p>
      {findings.slice(0, MAX_FINDINGS).map(({ message: text, cause }, index) => (
        <p key={index}>
          {cause?.source && <b>{placeOf(cause)}: </b>}
          {text}
        </p>
      ))}
    </div>
  );
}

interface OpenerProps {
  readonly session: Session;
  readonly onOpen: (read: () => Promise<Source | undefined>) => void;
}

function Opener({ session, onOpen }: OpenerProps): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const saved = (session.files.listings.value.get('/work')?.entries ?? [])
    .map(({ path }) => path.slice('/work/'.length))
    .filter((name) => SOURCE_NAME.test(name));

  const choose = ({ currentTarget: list }: { currentTarget: HTMLSelectElement }): void => {
    const [kind, name = ''] = list.value.split(' ');
    list.value = '';
    if (kind === 'computer') {
      picker.current?.click();
    } else if (kind === 'example') {
      onOpen(() => Promise.resolve(PROGRAMS.find((each) => each.name === name)));
    } else {
      onOpen(() => readSaved(session, name));
    }
  };
  const pick = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const files = [...(input.files ?? [])];
    input.value = '';
    onOpen(() => readDropped(files));
  };
  const options = (kind: string, names: readonly string[]): JSX.Element[] =>
    names.map((name) => (
      <option key={name} value={`${kind} ${name}`}>
        {name}
      </option>
    ));

  return (
    <>
      <select aria-label="Open a C file" onChange={choose}>
        <option value="" hidden>
          Open…
        </option>
        <option value="computer">From this computer…</option>
        <optgroup label="Examples">
          {options(
            'example',
            PROGRAMS.map(({ name }) => name),
          )}
        </optgroup>
        {saved.length > 0 && <optgroup label="In /work">{options('saved', saved)}</optgroup>}
      </select>
      <input ref={picker} type="file" accept=".c" hidden onChange={pick} />
    </>
  );
}

export function ProgramTab({
  session,
  program,
}: {
  session: Session;
  program: Program;
}): JSX.Element {
  const action = useAction();
  const [doubt, setDoubt] = useState<Doubt>();
  const { runner } = program;
  const draft = program.draft.value;
  const build = program.build.value;
  const progress = runner.progress.value;
  const live = runner.isRunning ? progress : undefined;
  const errors = [...new Set(build?.errorLines)].map((line) => ({
    line,
    label: '!',
    kind: 'failed',
  }));
  const marks = live ? marksOf(live, pathOf(draft)) : errors;

  const perform = async (isRisky: boolean, asked: Doubt): Promise<void> =>
    isRisky ? setDoubt(asked) : asked.work();
  const open = (read: () => Promise<Source | undefined>): void =>
    action.run(async () => {
      const source = await read();
      if (source) {
        await perform(program.isEdited, {
          question: `Replace the editor's text with ${source.name}? What you typed since the last build will be lost.`,
          work: () => program.open(source),
        });
      }
    });
  const start = async (): Promise<void> =>
    perform(await program.wouldOverwrite(), {
      question: `The sandbox has another ${pathOf(draft)}. Replace it with the editor's?`,
      work: () => program.buildAndStart(),
    });
  useDroppedFiles((files) => open(() => readDropped(files)));
  const isFixed = live !== undefined || action.isBusy;

  return (
    <div class="tab program">
      <div class="row">
        <Opener session={session} onOpen={open} />
        <input
          aria-label="The file's name"
          value={draft.name}
          readOnly={isFixed}
          onInput={(event) => program.edit({ name: event.currentTarget.value })}
        />
        {live && (
          <>
            <ActionButton action={action} work={start}>
              Restart
            </ActionButton>
            <ActionButton action={action} work={() => runner.end()}>
              End and edit
            </ActionButton>
          </>
        )}
      </div>
      <Editor
        key={draft.turn}
        text={draft.text}
        isReadOnly={isFixed}
        marks={marks}
        lineInView={live ? lineToShow(live, marks) : errors[0]?.line}
        onChange={(text) => program.edit({ text })}
      />
      <footer>
        <Problem text={action.error} />
        {build?.messages && (
          <details open={!build.hasSucceeded}>
            <summary>{build.hasSucceeded ? "The compiler's warnings" : 'It did not build'}</summary>
            <pre>{build.messages}</pre>
          </details>
        )}
        {progress?.result && <Ending result={progress.result} />}
        {live ? (
          <Threads key={live.command} runner={runner} progress={live} facts={session.facts.value} />
        ) : (
          <div class="row">
            <input
              aria-label="Arguments"
              placeholder="Arguments, if it takes any"
              value={program.arguments.value}
              onInput={(event) => (program.arguments.value = event.currentTarget.value)}
            />
            <ActionButton action={action} kind="primary" work={start}>
              {action.isBusy ? 'Building…' : 'Build and start'}
            </ActionButton>
          </div>
        )}
      </footer>
      {doubt && (
        <Question
          question={doubt.question}
          onYes={() => action.run(doubt.work)}
          onClose={() => setDoubt(undefined)}
        >
          Replace
        </Question>
      )}
    </div>
  );
}

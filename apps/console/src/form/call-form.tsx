import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { AS, isSystemCall, PROCESS } from '../catalog/catalog.js';
import type { CallSpec } from '../catalog/types.js';
import type { Facts } from '../kernel/facts.js';
import { labelOfProcess } from '../kernel/labels.js';
import { Outcome } from '../panels/outcome.js';
import type { Session } from '../state/session.js';
import { useAction } from '../ui/hooks.js';
import { Problem } from '../ui/parts.js';
import { visible } from '../ui/words.js';
import { DraftError, type Drafts, readValues } from './draft.js';
import { Fields, HANDLES } from './fields.js';
import { CallSearch } from './search.js';

/** Long enough for a brief sleep to finish, and short enough that a blocked call is soon shown. */
const WAIT_MS = 200;

/** The most names and descriptors to suggest for a handle. */
const MAX_SUGGESTIONS = 200;

export interface Composition {
  readonly call: CallSpec;
  readonly drafts: Drafts;
  /** Incremented when a call is put in the form, whose first field then takes the focus. */
  readonly turn: number;
  /** The id of the call that the form made last. */
  readonly made?: string;
}

interface Props {
  readonly session: Session;
  readonly composition: Composition;
  readonly onChange: (change: (old: Composition) => Composition) => void;
}

function Handles({ facts, pid }: { facts: Facts; pid: number | undefined }): JSX.Element {
  const descriptors = facts.processes.find((process) => process.pid === pid)?.descriptors ?? [];
  return (
    <datalist id={HANDLES}>
      {facts.names.slice(-MAX_SUGGESTIONS).map(({ name, value }) => (
        <option key={name} value={name} label={`${name} = ${value}`} />
      ))}
      {descriptors.slice(0, MAX_SUGGESTIONS).map(({ fd, target }) => (
        <option key={fd} value={fd} label={`fd ${fd}: ${visible(target)}`} />
      ))}
    </datalist>
  );
}

export function CallForm({ session, composition, onChange }: Props): JSX.Element {
  const { call, drafts, turn, made } = composition;
  const facts = session.facts.value;
  const labels = session.labels.value;
  const action = useAction();
  const form = useRef<HTMLFormElement>(null);
  const triedAt = useRef(turn);

  const processes = facts.processes
    .filter(({ controlled }) => controlled)
    .map((process) => ({
      ...process,
      handle: labelOfProcess(labels, process) ?? `${process.pid}`,
    }));
  const wanted = drafts.process?.text;
  const caller =
    processes.find(({ pid, handle }) => wanted === handle || wanted === `${pid}`) ?? processes[0];

  useLayoutEffect(() => {
    if (turn > 0) {
      form.current?.querySelector<HTMLElement>('input, textarea, select, button')?.focus();
    }
  }, [turn]);

  const edit = (changed: Drafts): void => onChange((old) => ({ ...old, drafts: changed }));

  const submit = async (): Promise<void> => {
    triedAt.current = turn;
    try {
      const all = { ...drafts, process: { text: caller?.handle ?? '' } };
      const values = isSystemCall(call)
        ? { ...readValues([PROCESS, ...call.inputs, AS], all), waitMs: WAIT_MS }
        : readValues([...call.inputs, AS], all);
      const { id } = await session.history.make(call, values);
      onChange((old) => (old.turn === turn ? { ...old, made: id } : old));
    } catch (error) {
      if (error instanceof DraftError) {
        form.current?.querySelector<HTMLElement>(`[name="${error.path}"]`)?.focus();
      }
      throw error;
    }
  };
  const entry = session.history.find(made);
  const problem = triedAt.current === turn ? action.error : undefined;

  return (
    <>
      <CallSearch
        onPick={(picked) =>
          onChange(() => ({ call: picked, drafts: { process: drafts.process }, turn: turn + 1 }))
        }
      />
      <form
        class="call-form"
        ref={form}
        aria-label={call.name}
        onSubmit={(event) => {
          event.preventDefault();
          action.run(submit);
        }}
      >
        <div class="arguments scroll" key={turn}>
          <h3>
            {call.name} <small>{call.family}</small>
          </h3>
          <p class="summary">{call.summary}</p>
          <Fields inputs={call.inputs} drafts={drafts} onChange={edit} />
          <Handles facts={facts} pid={caller?.pid} />
        </div>
        <footer>
          <div class="row">
            {isSystemCall(call) && (
              <select
                aria-label="process"
                value={caller?.handle}
                onChange={(event) =>
                  edit({ ...drafts, process: { text: event.currentTarget.value } })
                }
              >
                {processes.map(({ pid, handle, state }) => (
                  <option key={pid} value={handle}>
                    pid {pid}
                    {handle !== `${pid}` && `, ${handle}`}
                    {state !== 'IDLE' && ` (${state.toLowerCase()})`}
                  </option>
                ))}
                {!caller && <option>no process: use createProcess</option>}
              </select>
            )}
            <input
              name="as"
              aria-label="as"
              title={AS.description}
              placeholder="as: a name"
              autocomplete="off"
              spellcheck={false}
              value={drafts.as?.text ?? ''}
              onInput={(event) => edit({ ...drafts, as: { text: event.currentTarget.value } })}
            />
            <button class="primary" aria-label={`Call ${call.name}`} aria-disabled={action.isBusy}>
              Call
            </button>
          </div>
          <Problem text={problem} />
          <div role="status">{entry && !problem && <Outcome entry={entry} />}</div>
        </footer>
      </form>
    </>
  );
}

import type { Signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { AS, findCall, isSystemCall } from '../catalog/catalog.js';
import type { CallSpec, Values } from '../catalog/types.js';
import type { Facts } from '../kernel/facts.js';
import { labelOfProcess } from '../kernel/labels.js';
import { Outcome } from '../panels/outcome.js';
import type { Session } from '../state/session.js';
import { useAction } from '../ui/hooks.js';
import { Problem } from '../ui/parts.js';
import { visible } from '../ui/words.js';
import { DraftError, type Drafts, draftsOf, readValues } from './draft.js';
import { Fields, HANDLES } from './fields.js';
import { CallSearch } from './search.js';

/** Long enough for a brief sleep to finish, and short enough that a blocked call is soon shown. */
const WAIT_MS = 200;

/** The most names and descriptors to suggest for a handle. */
const MAX_SUGGESTIONS = 200;

export interface Composition {
  readonly call: string;
  readonly drafts: Drafts;
  /** The process that is to make it. Only the user changes this, even when that process ends. */
  readonly pid?: number | undefined;
  /** Incremented when a call is put in the form, whose first field then takes the focus. */
  readonly turn: number;
  /** The id of the call that the form made last. */
  readonly made?: string | undefined;
}

/** So that the first press of the button does something that can be seen. */
const FIRST: Composition = {
  call: 'open',
  drafts: draftsOf({ path: 'notes.txt', flags: ['O_RDWR', 'O_CREAT'], as: 'notes' }),
  turn: 0,
};

export function compositionOf(session: Session): Signal<Composition> {
  return session.state.signal('form', FIRST);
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

export function CallForm({ session }: { session: Session }): JSX.Element {
  const composition = compositionOf(session);
  const { drafts, turn, made } = composition.value;
  const call = (findCall(composition.value.call) ?? findCall(FIRST.call)) as CallSpec;
  const facts = session.facts.value;
  const labels = session.labels.value;
  const action = useAction();
  const form = useRef<HTMLFormElement>(null);
  const firstTurn = useRef(turn);
  const triedAt = useRef(turn);

  const change = (changes: Partial<Composition>): void => {
    composition.value = { ...composition.value, ...changes };
  };
  const edit = (changed: Drafts): void => change({ drafts: changed });
  const focus = (selector: string): void =>
    form.current?.querySelector<HTMLElement>(selector)?.focus();

  const processes = facts.processes.filter(({ controlled }) => controlled);
  const chosen = composition.value.pid ?? processes[0]?.pid;
  const caller = processes.find(({ pid }) => pid === chosen);

  useLayoutEffect(() => change({ pid: chosen }), [chosen]);
  useLayoutEffect(() => {
    if (turn > firstTurn.current) {
      focus('input, textarea, select, button');
    }
  }, [turn]);

  const readForm = (): Values => {
    const values = readValues([...call.inputs, AS], drafts);
    if (!isSystemCall(call)) {
      return values;
    }
    if (!caller) {
      const advice = processes.length > 0 ? 'Choose another' : 'createProcess starts another';
      throw new DraftError('process', `It takes no more calls, so none was made. ${advice}.`);
    }
    // Another client may have bound the name again since.
    const name = labelOfProcess(labels, caller);
    const isBound = facts.names.some((each) => each.name === name && each.value === caller.pid);
    return { process: isBound ? name : caller.pid, ...values, waitMs: WAIT_MS };
  };

  const submit = async (): Promise<void> => {
    triedAt.current = turn;
    try {
      const values = readForm();
      // From the button, Enter calls again and "/" goes to the search. A field would take it as text.
      focus('button.primary');
      const { id } = await session.history.make(call, values, drafts);
      change(composition.value.turn === turn ? { made: id } : {});
    } catch (error) {
      // Not the list of processes, where a further key would choose one unseen.
      if (error instanceof DraftError && error.path !== 'process') {
        focus(`[name="${error.path}"]`);
      }
      throw error;
    }
  };
  const entry = session.history.find(made);
  const problem = triedAt.current === turn ? action.error : undefined;

  return (
    <>
      <CallSearch
        onPick={({ name }) => change({ call: name, drafts: {}, turn: turn + 1, made: undefined })}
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
                value={caller?.pid ?? ''}
                onChange={(event) => change({ pid: Number(event.currentTarget.value) })}
              >
                {!caller && (
                  <option value="" disabled>
                    {chosen ? `pid ${chosen} takes no more calls` : 'no process'}
                  </option>
                )}
                {processes.map(({ pid, state }) => (
                  <option key={pid} value={pid}>
                    {[`pid ${pid}`, labelOfProcess(labels, { pid })].filter(Boolean).join(', ')}
                    {state !== 'IDLE' && ` (${state.toLowerCase()})`}
                  </option>
                ))}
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

import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Account } from '../state/account.js';
import type { Session } from '../state/session.js';
import { nameOf } from '../state/summary.js';
import { type Action, useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, Adder, ConfirmButton, Problem } from '../ui/parts.js';
import { count, showSize, visible } from '../ui/words.js';

const POLL_MS = 10_000;

interface Checkpoint {
  readonly id: string;
  readonly name: string | null;
  readonly image: string | null;
  readonly uid: number | null;
  readonly gid: number | null;
  readonly createdAt: string;
  readonly files: number;
  readonly bytes: number;
}

interface ListProps {
  readonly account: Account;
  readonly action: Action;
  /** Left out where no sandbox is open. */
  readonly restore?: (id: string, name: string) => Promise<unknown>;
}

export function CheckpointList({ account, action, restore }: ListProps): JSX.Element {
  const { api } = account;
  const { value, error } = useLoaded(
    () =>
      api.request<{ checkpoints: Checkpoint[] }>(
        '{ checkpoints(first: 1000) { id name image uid gid createdAt files bytes } }',
      ),
    [action.isBusy],
    POLL_MS,
  );

  /** With the image and the user that it was saved from, so that its files can be used as before. */
  const startFrom = ({ id, name, image, uid, gid }: Checkpoint): Promise<unknown> =>
    account.create({ from: id, image, ...(uid !== null && { uid, gid }) }, name ?? undefined);
  const remove = (id: string): Promise<unknown> =>
    api.request('mutation ($id: ID!) { deleteCheckpoint(id: $id) }', { id });

  return (
    <>
      <Problem text={action.error ?? error} />
      {value?.checkpoints.length === 0 && <p class="hint">None is saved yet.</p>}
      <ul aria-label="Checkpoints">
        {value?.checkpoints.toReversed().map((checkpoint) => {
          const { id, image, createdAt, files, bytes } = checkpoint;
          const name = visible(checkpoint.name ?? 'Unnamed checkpoint');
          const facts = [new Date(createdAt).toLocaleString(), image, count(files, 'file')];
          return (
            <li key={id}>
              <b title={id}>{name}</b>
              <small>{[...facts, showSize(bytes)].filter(Boolean).join(' · ')}</small>
              <div class="row">
                <ActionButton action={action} work={() => startFrom(checkpoint)}>
                  New sandbox
                </ActionButton>
                {restore && (
                  <ConfirmButton
                    action={action}
                    question={`Restore "${name}"? The files that this sandbox has now will be lost.`}
                    work={() => restore(id, name)}
                  >
                    Restore
                  </ConfirmButton>
                )}
                <ConfirmButton
                  action={action}
                  question={`Delete "${name}"? This cannot be undone.`}
                  work={() => remove(id)}
                >
                  Delete
                </ConfirmButton>
              </div>
            </li>
          );
        })}
      </ul>
    </>
  );
}

export function Checkpoints({
  account,
  session,
}: {
  account: Account;
  session: Session;
}): JSX.Element {
  const { api, id: sandbox } = session;
  const action = useAction();
  const [done, setDone] = useState<string>();
  const reporting: Action = {
    ...action,
    run(work) {
      setDone(undefined);
      action.run(work);
    },
  };

  const save = async (given: string): Promise<void> => {
    const name = given || nameOf(session.summary.value);
    await api.request(
      'mutation ($sandbox: ID, $name: String) { createCheckpoint(sandbox: $sandbox, name: $name) { id } }',
      { sandbox, name },
    );
    setDone(`Saved "${visible(name)}".`);
  };
  const restore = async (id: string, name: string): Promise<void> => {
    await api.request(
      'mutation ($sandbox: ID, $id: ID!) { restoreCheckpoint(sandbox: $sandbox, id: $id) }',
      { sandbox, id },
    );
    session.files.mark(undefined, []);
    await Promise.all([session.files.refresh(), session.refresh()]);
    setDone(`Restored "${name}". The files are as they were when it was saved.`);
  };

  return (
    <div class="shelf scroll padded">
      <p>A checkpoint keeps the sandbox's files, though not its processes, after it has ended.</p>
      <Adder action={reporting} label="Checkpoint's name" verb="Save" add={save} />
      <p class="success" role="status">
        {action.isBusy ? 'Working…' : done}
      </p>
      <CheckpointList account={account} action={reporting} restore={restore} />
    </div>
  );
}

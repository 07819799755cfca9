import type { JSX } from 'preact';
import type { Account } from '../state/account.js';
import type { Session } from '../state/session.js';
import { useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, Adder, ConfirmButton, Problem } from '../ui/parts.js';
import { count, showSize, visible } from '../ui/words.js';

interface Checkpoint {
  readonly id: string;
  readonly name: string | null;
  readonly createdAt: string;
  readonly files: number;
  readonly bytes: number;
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
  const { value, error } = useLoaded(
    () =>
      api.request<{ checkpoints: Checkpoint[] }>(
        '{ checkpoints(first: 1000) { id name createdAt files bytes } }',
      ),
    [action.isBusy],
  );

  const save = (name: string): Promise<unknown> =>
    api.request(
      'mutation ($sandbox: ID, $name: String) { createCheckpoint(sandbox: $sandbox, name: $name) { id } }',
      { sandbox, name: name || null },
    );
  const restore = (id: string): Promise<unknown> =>
    api.request(
      'mutation ($sandbox: ID, $id: ID!) { restoreCheckpoint(sandbox: $sandbox, id: $id) }',
      { sandbox, id },
    );
  const remove = (id: string): Promise<unknown> =>
    api.request('mutation ($id: ID!) { deleteCheckpoint(id: $id) }', { id });

  return (
    <div class="shelf scroll padded">
      <p>A checkpoint keeps the sandbox's files, though not its processes, after it has ended.</p>
      <Adder action={action} label="Checkpoint's name" verb="Save" add={save} />
      <Problem text={action.error ?? error} />
      <ul>
        {value?.checkpoints.toReversed().map(({ id, name, createdAt, files, bytes }) => (
          <li key={id}>
            <b>{visible(name ?? id)}</b>
            <small>
              {new Date(createdAt).toLocaleString()} · {count(files, 'file')} · {showSize(bytes)}
            </small>
            <div class="row">
              <ActionButton action={action} work={() => account.create({ from: id })}>
                New sandbox
              </ActionButton>
              <ConfirmButton action={action} work={() => restore(id)}>
                Restore
              </ConfirmButton>
              <ConfirmButton action={action} work={() => remove(id)}>
                Delete
              </ConfirmButton>
            </div>
          </li>
        ))}
      </ul>
    </div>
  );
}

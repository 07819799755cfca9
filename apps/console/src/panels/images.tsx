import type { JSX } from 'preact';
import type { Account } from '../state/account.js';
import type { Session } from '../state/session.js';
import { useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, Adder, ConfirmButton, Problem } from '../ui/parts.js';
import { showSize } from '../ui/words.js';

interface Image {
  readonly name: string;
  /** Null for the server's own, which are not shown here. */
  readonly base: string | null;
  readonly createdAt: string;
  readonly sizeBytes: number;
}

export function Images({ account, session }: { account: Account; session: Session }): JSX.Element {
  const { api, id: sandbox } = session;
  const action = useAction();
  const { value, error } = useLoaded(
    () => api.request<{ images: Image[] }>('{ images { name base createdAt sizeBytes } }'),
    [action.isBusy],
  );

  const save = (name: string): Promise<unknown> =>
    api.request(
      'mutation ($sandbox: ID, $name: String!) { createImage(sandbox: $sandbox, name: $name) { name } }',
      { sandbox, name },
    );
  const remove = (name: string): Promise<unknown> =>
    api.request('mutation ($name: String!) { deleteImage(name: $name) }', { name });

  return (
    <div class="shelf scroll padded">
      <p>An image keeps what is installed here, and /work. New sandboxes start from it at once.</p>
      <Adder action={action} label="Image's name" verb="Save" add={save} />
      <Problem text={action.error ?? error} />
      <ul>
        {value?.images
          .filter(({ base }) => base !== null)
          .map(({ name, base, createdAt, sizeBytes }) => (
            <li key={name}>
              <b>{name}</b>
              <small>
                {new Date(createdAt).toLocaleString()} · {showSize(sizeBytes)} on {base}
              </small>
              <div class="row">
                <ActionButton action={action} work={() => account.create({ image: name }, name)}>
                  New sandbox
                </ActionButton>
                <ConfirmButton
                  action={action}
                  question={`Delete the image "${name}"? This cannot be undone.`}
                  work={() => remove(name)}
                >
                  Delete
                </ConfirmButton>
              </div>
            </li>
          ))}
      </ul>
    </div>
  );
}

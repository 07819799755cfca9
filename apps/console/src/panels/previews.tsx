import type { JSX } from 'preact';
import type { Session } from '../state/session.js';
import { useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, Adder, Problem } from '../ui/parts.js';

interface Preview {
  readonly id: string;
  readonly port: number;
  readonly url: string;
}

export function Previews({ session }: { session: Session }): JSX.Element {
  const { api, id: sandbox } = session;
  const action = useAction();
  const { value } = useLoaded(
    () => session.query<{ previews: Preview[] }>('previews { id port url }'),
    [action.isBusy],
  );

  const create = async (text: string): Promise<void> => {
    if (!/^\d{1,5}$/.test(text)) {
      throw new Error('Give a port as a number, such as 8000.');
    }
    await api.request(
      'mutation ($sandbox: ID, $port: Int!) { createPreview(sandbox: $sandbox, port: $port) { id } }',
      { sandbox, port: Number(text) },
    );
  };
  const remove = (id: string): Promise<unknown> =>
    api.request('mutation ($id: ID!) { deletePreview(id: $id) }', { id });

  return (
    <div class="shelf scroll padded">
      <p>A preview gives a port in the sandbox an address. Whoever has the address can visit it.</p>
      <Adder action={action} label="Port" verb="Create" add={create} />
      <Problem text={action.error} />
      <ul>
        {value?.previews.map(({ id, port, url }) => (
          <li key={id}>
            <b>Port {port}</b>
            <a href={url} target="_blank" rel="noopener noreferrer">
              {url}
            </a>
            <div class="row">
              <ActionButton action={action} work={() => remove(id)}>
                Delete
              </ActionButton>
            </div>
          </li>
        ))}
      </ul>
    </div>
  );
}

// The lobby's way to the example programs.
import type { JSX } from 'preact';
import { PROGRAMS } from '../catalog/catalog.js';
import type { Source } from '../catalog/types.js';
import type { Account } from '../state/account.js';
import { useAction } from '../ui/hooks.js';
import { ActionButton, Problem } from '../ui/parts.js';
import { putInEditor } from './program.js';
import { FIRST_SOURCE } from './source.js';

/** The default image may have no compiler. This one has, where the server's operator has built it. */
const C_IMAGE = 'c';

export function ProgramList({ account }: { account: Account }): JSX.Element {
  const action = useAction();
  const start = async (source: Source): Promise<void> => {
    const { images } = await account.api.request<{ images: { name: string }[] }>(
      '{ images { name } }',
    );
    const input = images.some(({ name }) => name === C_IMAGE) ? { image: C_IMAGE } : {};
    const session = await account.create(input, source.name);
    putInEditor(session, source);
    session.state.signal<string>('tab', 'Program').value = 'Program';
  };

  return (
    <>
      <Problem text={action.error} />
      <ul class="examples">
        {[FIRST_SOURCE, ...PROGRAMS].map((source) => (
          <li key={source.name}>
            <ActionButton action={action} work={() => start(source)}>
              <b>{source.name}</b>
              <span>{/^\/\/ (.*)/.exec(source.text)?.[1]}</span>
            </ActionButton>
          </li>
        ))}
      </ul>
    </>
  );
}

// Where a key's holder starts or picks a sandbox.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ExampleList } from '../panels/examples.js';
import type { Account } from '../state/account.js';
import { type SandboxSummary, SUMMARY } from '../state/session.js';
import { useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, Problem } from '../ui/parts.js';
import { showTimeLeft } from '../ui/words.js';

const POLL_MS = 3000;
const MAX_LISTED = 100;

function NewSandbox({ account }: { account: Account }): JSX.Element {
  const action = useAction();
  const [image, setImage] = useState('');
  const [isRoot, setRoot] = useState(false);
  const [writableRoot, setWritableRoot] = useState(false);
  const { value } = useLoaded(
    () => account.api.request<{ images: { name: string }[] }>('{ images { name } }'),
    [],
  );
  const input = { writableRoot, ...(image && { image }), ...(isRoot && { uid: 0, gid: 0 }) };

  return (
    <section class="card">
      <h2>New sandbox</h2>
      <p>A small Linux machine of your own, with one process that waits for your calls.</p>
      <div class="row">
        <ActionButton action={action} kind="primary" work={() => account.create(input)}>
          Start a sandbox
        </ActionButton>
        <select
          aria-label="Image"
          value={image}
          onChange={(event) => setImage(event.currentTarget.value)}
        >
          <option value="">default image</option>
          {value?.images.map(({ name }) => (
            <option key={name}>{name}</option>
          ))}
        </select>
        <label class="check">
          <input type="checkbox" checked={isRoot} onChange={() => setRoot(!isRoot)} />
          As root
        </label>
        <label class="check">
          <input
            type="checkbox"
            checked={writableRoot}
            onChange={() => setWritableRoot(!writableRoot)}
          />
          Writable root
        </label>
      </div>
      <Problem text={action.error} />
    </section>
  );
}

function Running({ account }: { account: Account }): JSX.Element {
  const action = useAction();
  const { value, error } = useLoaded(
    () => account.api.request<{ sandboxes: SandboxSummary[] }>(`{ sandboxes { ${SUMMARY} } }`),
    [],
    POLL_MS,
  );
  const sandboxes = value?.sandboxes.toReversed();

  return (
    <section class="card">
      <h2>Running now</h2>
      {sandboxes?.length === 0 && (
        <p>None yet. Those that your programs start will appear here too.</p>
      )}
      <ul class="running">
        {sandboxes?.slice(0, MAX_LISTED).map((sandbox) => (
          <li key={sandbox.id}>
            <ActionButton action={action} work={() => account.open(sandbox)}>
              <code>{sandbox.id}</code>
              <small>
                {sandbox.image} · {showTimeLeft(sandbox.expiresAt)}
              </small>
            </ActionButton>
          </li>
        ))}
      </ul>
      {sandboxes && sandboxes.length > MAX_LISTED && (
        <p class="hint">
          These are the newest {MAX_LISTED} of {sandboxes.length}.
        </p>
      )}
      <Problem text={action.error ?? (account.isUnavailable.value ? undefined : error)} />
    </section>
  );
}

export function Lobby({ account }: { account: Account }): JSX.Element {
  return (
    <main class="lobby">
      <NewSandbox account={account} />
      <Running account={account} />
      <section class="wide">
        <h2>Or step through an example</h2>
        <ExampleList account={account} />
      </section>
    </main>
  );
}

// Where a key's holder starts or picks a sandbox.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { CheckpointList } from '../panels/checkpoints.js';
import { ExampleList } from '../panels/examples.js';
import { ProgramList } from '../program/program-list.js';
import type { Account } from '../state/account.js';
import { nameOf, type SandboxSummary, SUMMARY } from '../state/summary.js';
import { useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, ConfirmButton, Problem } from '../ui/parts.js';
import { showTimeLeft, visible, wordsOf } from '../ui/words.js';

const POLL_MS = 3000;
const MAX_LISTED = 100;
const MAX_NAME_LENGTH = 60;

function NewSandbox({ account }: { account: Account }): JSX.Element {
  const action = useAction();
  const [name, setName] = useState('');
  const [env, setEnv] = useState('');
  const [image, setImage] = useState('');
  const [isRoot, setRoot] = useState(false);
  const [writableRoot, setWritableRoot] = useState(false);
  const [persists, setPersists] = useState(false);
  const { value } = useLoaded(
    () => account.api.request<{ images: { name: string }[] }>('{ images { name } }'),
    [],
  );
  const input = {
    writableRoot,
    env: wordsOf(env),
    ...(persists && { persist: {} }),
    ...(image && { image }),
    ...(isRoot && { uid: 0, gid: 0 }),
  };
  const start = (): Promise<unknown> => account.create(input, name.trim());

  return (
    <section class="card">
      <h2>New sandbox</h2>
      <p>A small Linux machine of your own, with one process that waits for your calls.</p>
      <input
        aria-label="Name"
        placeholder="A name to know it by, if you like"
        maxLength={MAX_NAME_LENGTH}
        value={name}
        onInput={(event) => setName(event.currentTarget.value)}
        onKeyDown={({ key }) => key === 'Enter' && action.run(start)}
      />
      <input
        aria-label="Environment"
        placeholder="Environment variables, as NAME=value"
        value={env}
        onInput={(event) => setEnv(event.currentTarget.value)}
        onKeyDown={({ key }) => key === 'Enter' && action.run(start)}
      />
      <div class="row">
        <ActionButton action={action} kind="primary" work={start}>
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
        <label class="check">
          <input type="checkbox" checked={persists} onChange={() => setPersists(!persists)} />
          Keep its files when it stops
        </label>
      </div>
      <Problem text={action.error} />
    </section>
  );
}

function factsOf({ image, uid, state, persistence, expiresAt }: SandboxSummary): string {
  const life = state === 'STOPPED' ? 'stopped' : persistence && 'persistent';
  return [image, uid === 0 && 'root', life, showTimeLeft(expiresAt)].filter(Boolean).join(' · ');
}

function Existing({ account }: { account: Account }): JSX.Element {
  const action = useAction();
  const { value, error } = useLoaded(
    () => account.api.request<{ sandboxes: SandboxSummary[] }>(`{ sandboxes { ${SUMMARY} } }`),
    [action.isBusy],
    POLL_MS,
  );
  const sandboxes = value?.sandboxes.toReversed();

  return (
    <section class="card">
      <h2>Your sandboxes</h2>
      {sandboxes?.length === 0 && (
        <p>None yet. Those that your programs start will appear here too.</p>
      )}
      <ul class="sandboxes">
        {sandboxes?.slice(0, MAX_LISTED).map((sandbox) => (
          <li key={sandbox.id} class="row">
            <ActionButton action={action} work={() => account.open(sandbox)}>
              <b title={sandbox.id}>{visible(nameOf(sandbox))}</b>
              <small>{factsOf(sandbox)}</small>
            </ActionButton>
            {sandbox.state === 'STOPPED' && (
              <ConfirmButton
                action={action}
                question={`Destroy "${visible(nameOf(sandbox))}"? Its files will be lost.`}
                work={() => account.destroy(sandbox)}
              >
                Destroy
              </ConfirmButton>
            )}
          </li>
        ))}
      </ul>
      {sandboxes && sandboxes.length > MAX_LISTED && (
        <p class="hint">
          These are the newest {MAX_LISTED} of {sandboxes.length}.
        </p>
      )}
      <Problem text={action.error ?? error} />
    </section>
  );
}

function Saved({ account }: { account: Account }): JSX.Element {
  return (
    <section class="card wide shelf saved">
      <h2>Checkpoints</h2>
      <CheckpointList account={account} action={useAction()} />
    </section>
  );
}

export function Lobby({ account }: { account: Account }): JSX.Element {
  return (
    <main class="lobby">
      <NewSandbox account={account} />
      <Existing account={account} />
      <Saved account={account} />
      <section class="wide">
        <h2>Step through a C program</h2>
        <ProgramList account={account} />
      </section>
      <section class="wide">
        <h2>Step through an example's calls</h2>
        <ExampleList account={account} />
      </section>
    </main>
  );
}

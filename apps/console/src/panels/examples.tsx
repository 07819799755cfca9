import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { EXAMPLES, findCall } from '../catalog/catalog.js';
import { printCall } from '../catalog/documents.js';
import type { Step } from '../catalog/types.js';
import type { Account } from '../state/account.js';
import type { Walkthrough } from '../state/walkthrough.js';
import { reveal, useAction } from '../ui/hooks.js';
import { ActionButton, Problem } from '../ui/parts.js';
import { Data, Outcome } from './outcome.js';

export function ExampleList({ account }: { account: Account }): JSX.Element {
  const action = useAction();
  return (
    <>
      <Problem text={action.error} />
      <ul class="examples">
        {EXAMPLES.map((example) => (
          <li key={example.name}>
            <ActionButton action={action} work={() => account.startExample(example)}>
              <b>{example.name}</b> <small>{example.steps.length} steps</small>
              <span>{example.introduction[0]?.replace(/(?<=\.) .*/, '')}</span>
            </ActionButton>
          </li>
        ))}
      </ul>
    </>
  );
}

function printStep({ name, values }: Step): string {
  const call = findCall(name);
  return call ? printCall(call, values) : name;
}

function Steps({ walkthrough }: { walkthrough: Walkthrough }): JSX.Element {
  const outcomes = walkthrough.outcomes;
  const { history } = walkthrough.session;

  return (
    <ol class="steps">
      {walkthrough.example.steps.slice(0, outcomes.length + 1).map((step, index) => {
        const outcome = outcomes[index];
        const entry = outcome && 'id' in outcome && history.find(outcome.id);
        return (
          <li key={index} aria-current={outcome ? undefined : 'step'}>
            {step.narration.map((paragraph) => (
              <p key={paragraph}>{paragraph}</p>
            ))}
            <code class="source">
              {step.label && <i>{step.label}: </i>}
              {printStep(step)}
            </code>
            {entry && <Outcome entry={entry} />}
            {outcome && 'seen' in outcome && <Data value={outcome.seen} />}
          </li>
        );
      })}
    </ol>
  );
}

function ExampleRunner({
  walkthrough,
  onLeave,
}: {
  walkthrough: Walkthrough;
  onLeave: () => void;
}): JSX.Element {
  const outcomes = walkthrough.outcomes;
  const { name, introduction, steps } = walkthrough.example;
  const action = useAction();
  const story = useRef<HTMLDivElement>(null);
  const footer = useRef<HTMLElement>(null);

  useLayoutEffect(
    () => footer.current?.querySelector('button')?.focus({ preventScroll: true }),
    [],
  );
  useLayoutEffect(() => reveal(story.current, 'li:last-child'), [outcomes.length]);

  return (
    <>
      <div class="story scroll" ref={story} tabIndex={0} role="log" aria-label={name}>
        <h3>{name}</h3>
        {introduction.map((paragraph) => (
          <p key={paragraph}>{paragraph}</p>
        ))}
        <Steps walkthrough={walkthrough} />
      </div>
      <footer ref={footer}>
        <Problem text={action.error} />
        <div class="row">
          <button
            type="button"
            class="primary"
            aria-disabled={action.isBusy || !walkthrough.next}
            onClick={() => action.run(() => walkthrough.step())}
          >
            {walkthrough.next ? 'Step' : 'Finished'}
          </button>
          {walkthrough.next && (
            <ActionButton action={action} work={() => walkthrough.finish()}>
              Run the rest
            </ActionButton>
          )}
          <button type="button" onClick={onLeave}>
            All examples
          </button>
        </div>
        <label class="progress hint">
          <progress max={steps.length} value={outcomes.length} />
          {outcomes.length} of {steps.length}
        </label>
      </footer>
    </>
  );
}

export function Examples({ account }: { account: Account }): JSX.Element {
  const walkthrough = account.walkthrough.value;
  const isToken = account.isToken.value;
  const [left, setLeft] = useState<Walkthrough>();

  if (walkthrough && walkthrough !== left) {
    return <ExampleRunner walkthrough={walkthrough} onLeave={() => setLeft(walkthrough)} />;
  }
  return (
    <div class="scroll padded">
      <p class="hint">
        {isToken
          ? 'An example runs in this sandbox, so what is already here may change its results.'
          : `An example starts a new sandbox${walkthrough ? ', and ends this one' : ''}.`}{' '}
        {walkthrough && (
          <button type="button" class="link" onClick={() => setLeft(undefined)}>
            Back to {walkthrough.example.name}
          </button>
        )}
      </p>
      <ExampleList account={account} />
    </div>
  );
}

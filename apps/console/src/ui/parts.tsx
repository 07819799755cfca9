// Small pieces that every panel uses.
import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Action } from './hooks.js';

export function Problem({ text }: { text: string | undefined }): JSX.Element | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

export function Logo(): JSX.Element {
  return (
    <h1 class="logo">
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <rect x="1" y="1" width="22" height="22" rx="6" />
        <path d="M9 6.5c-3 3-3 8 0 11M15 6.5c3 3 3 8 0 11M12 12h.01" />
      </svg>
      callbox
    </h1>
  );
}

/** The second click of a double click may land on what the first one put under the pointer. */
function onSingleClick(handle: () => void): (event: MouseEvent) => void {
  return ({ detail }) => void (detail > 1 || handle());
}

interface ActionButtonProps {
  readonly action: Action;
  readonly work: () => Promise<unknown>;
  readonly kind?: string;
  readonly label?: string;
  /** For a button that is meant to be pressed again and again. */
  readonly repeats?: boolean;
  readonly children: ComponentChildren;
}

/** It is not disabled while it works, since that would take the keyboard's focus from it. */
export function ActionButton({
  action,
  work,
  kind,
  label,
  repeats,
  children,
}: ActionButtonProps): JSX.Element {
  const press = (): void => action.run(work);
  return (
    <button
      type="button"
      class={kind}
      aria-label={label}
      aria-disabled={action.isBusy}
      onClick={repeats ? press : onSingleClick(press)}
    >
      {children}
    </button>
  );
}

interface QuestionProps {
  readonly question: string;
  /** The label of the button that agrees. */
  readonly children: ComponentChildren;
  readonly onYes: () => void;
  readonly onClose: () => void;
}

/** Cancel comes first and so has the focus: pressing a key twice agrees to nothing. */
export function Question({ question, children, onYes, onClose }: QuestionProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);

  // The close event comes a frame later, when the question may have been asked anew.
  const close = (): void => {
    dialog.current?.close();
    onClose();
  };
  const agree = (): void => {
    close();
    onYes();
  };
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={() => dialog.current && onClose()}>
      <p id={id}>{question}</p>
      <div class="row">
        <button type="button" onClick={onSingleClick(close)}>
          Cancel
        </button>
        <button type="button" class="danger" onClick={onSingleClick(agree)}>
          {children}
        </button>
      </div>
    </dialog>
  );
}

/** For what cannot be undone. */
export function ConfirmButton(props: ActionButtonProps & { question: string }): JSX.Element {
  const { action, work, question, children } = props;
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button
        type="button"
        aria-disabled={action.isBusy}
        onClick={onSingleClick(() => setAsking(!action.isBusy))}
      >
        {children}
      </button>
      {isAsking && (
        <Question
          question={question}
          onYes={() => action.run(work)}
          onClose={() => setAsking(false)}
        >
          {children}
        </Question>
      )}
    </>
  );
}

interface SwitchProps<Choice extends string> {
  readonly label: string;
  readonly choices: readonly Choice[];
  readonly chosen: Choice;
  readonly onChoose: (choice: Choice) => void;
}

export function Switch<Choice extends string>(props: SwitchProps<Choice>): JSX.Element {
  return (
    <div class="switch" role="group" aria-label={props.label}>
      {props.choices.map((choice) => (
        <button
          key={choice}
          type="button"
          aria-pressed={choice === props.chosen}
          onClick={() => props.onChoose(choice)}
        >
          {choice}
        </button>
      ))}
    </div>
  );
}

interface PanelProps {
  readonly title: string;
  /** Its place in the grid. */
  readonly area: string;
  /** What its header has beside the title. */
  readonly tools?: ComponentChildren;
  readonly isHidden?: boolean;
  readonly children: ComponentChildren;
}

export function Panel({ title, area, tools, isHidden, children }: PanelProps): JSX.Element {
  const [isLarge, setLarge] = useState(false);
  const verb = isLarge ? 'Shrink' : 'Enlarge';
  return (
    <section
      class={`panel ${area} ${isLarge && !isHidden ? 'large' : ''}`}
      aria-label={title}
      hidden={isHidden}
    >
      <header>
        <h2>{title}</h2>
        {tools}
        <button
          type="button"
          class="icon zoom"
          title={verb}
          aria-label={`${verb} ${title}`}
          onClick={() => setLarge(!isLarge)}
        >
          <svg viewBox="0 0 16 16" aria-hidden="true">
            <path d={isLarge ? 'M2 10h4v4M14 6h-4V2' : 'M3 9v4h4M13 7V3H9'} />
          </svg>
        </button>
      </header>
      {children}
    </section>
  );
}

interface AdderProps {
  readonly action: Action;
  readonly label: string;
  readonly verb: string;
  readonly add: (text: string) => Promise<unknown>;
}

/** One field and its button, above a list that they add to. */
export function Adder({ action, label, verb, add }: AdderProps): JSX.Element {
  const [text, setText] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    action.run(() => add(text.trim()).then(() => setText('')));
  };
  return (
    <form class="row" onSubmit={submit}>
      <input
        aria-label={label}
        placeholder={label}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <button class="primary" aria-disabled={action.isBusy}>
        {verb}
      </button>
    </form>
  );
}

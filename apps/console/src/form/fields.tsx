// A control for each kind of argument. Structs and lists hold further fields, to any depth.
import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import { shapeOf } from '../catalog/catalog.js';
import type { Input } from '../catalog/types.js';
import { type Encoding, ENCODINGS } from './bytes.js';
import { type Draft, draftOf, type Drafts, itemOf } from './draft.js';

/** The id of the list that offers names and descriptors to every handle. */
export const HANDLES = 'handles';

/** They are the values of one field, not bits. */
const ACCESS_MODES = ['O_RDONLY', 'O_WRONLY', 'O_RDWR'];

interface FieldProps {
  readonly input: Input;
  /** As a DraftError names it. */
  readonly path: string;
  readonly draft: Draft | undefined;
  readonly onChange: (draft: Draft | undefined) => void;
}

interface ControlProps extends FieldProps {
  readonly common: { id: string; name: string; 'aria-describedby': string };
}

const VERBATIM = { autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const;

function fallbackOf({ fallback }: Input): Draft | undefined {
  return fallback === undefined ? undefined : draftOf(fallback);
}

function Choice({ input, draft, onChange, common }: ControlProps): JSX.Element {
  const values = Object.keys(shapeOf(input).values ?? { true: '', false: '' });
  const fallback = fallbackOf(input)?.text;
  const blank = fallback ? `${fallback} (default)` : input.isRequired ? 'Choose…' : 'left out';
  return (
    <select
      {...common}
      value={draft?.text ?? ''}
      onChange={(event) => onChange({ text: event.currentTarget.value })}
    >
      <option value="">{blank}</option>
      {values.map((value) => (
        <option key={value}>{value}</option>
      ))}
    </select>
  );
}

function Bytes({ draft, onChange, common, path }: ControlProps): JSX.Element {
  const { text = '', encoding = 'text' } = draft ?? {};
  const submitOnEnter = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && !event.shiftKey && !event.isComposing) {
      event.preventDefault();
      (event.currentTarget as HTMLTextAreaElement).form?.requestSubmit();
    }
  };
  return (
    <div class="row">
      <textarea
        {...common}
        {...VERBATIM}
        rows={Math.min(text.split('\n').length, 8)}
        value={text}
        placeholder={ENCODINGS[encoding]}
        title="Shift+Enter starts a new line"
        onKeyDown={submitOnEnter}
        onInput={(event) => onChange({ text: event.currentTarget.value, encoding })}
      />
      <select
        class="encoding"
        aria-label={`How ${path} is written`}
        value={encoding}
        onChange={(event) => onChange({ text, encoding: event.currentTarget.value as Encoding })}
      >
        {Object.keys(ENCODINGS).map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </div>
  );
}

function Scalar(props: ControlProps): JSX.Element {
  const { input, draft, onChange, common } = props;
  if (shapeOf(input).values || input.type === 'Boolean') {
    return <Choice {...props} />;
  }
  if (input.type === 'Bytes') {
    return <Bytes {...props} />;
  }
  return (
    <input
      {...common}
      {...VERBATIM}
      list={input.type === 'Handle' ? HANDLES : undefined}
      value={draft?.text ?? ''}
      placeholder={fallbackOf(input)?.text ?? (input.type === 'Handle' ? 'a number or a name' : '')}
      onInput={(event) => onChange({ text: event.currentTarget.value })}
    />
  );
}

/** One stop for Tab, however many flags there are. The arrows move among them. */
function moveAmongFlags(event: KeyboardEvent): void {
  const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    const boxes = [...(event.currentTarget as HTMLElement).querySelectorAll('input')];
    boxes.at((boxes.indexOf(event.target as HTMLInputElement) + step) % boxes.length)?.focus();
  }
}

function Flags({ input, draft, onChange }: FieldProps): JSX.Element {
  const chosen = ((draft ?? fallbackOf(input))?.items ?? []).map(({ text }) => text ?? '');
  const toggle = (flag: string): void => {
    const exclusive = ACCESS_MODES.includes(flag) ? ACCESS_MODES : [flag];
    const others = chosen.filter((each) => !exclusive.includes(each));
    onChange(draftOf(chosen.includes(flag) ? others : [...others, flag]));
  };
  return (
    <div
      class="flags"
      role="toolbar"
      aria-label={`Values of ${input.name}`}
      onKeyDown={moveAmongFlags}
    >
      {Object.entries(shapeOf(input).values ?? {}).map(([flag, description], index) => (
        <label key={flag} title={description}>
          <input
            type="checkbox"
            tabIndex={index === 0 ? 0 : -1}
            checked={chosen.includes(flag)}
            onChange={() => toggle(flag)}
          />
          {flag}
        </label>
      ))}
    </div>
  );
}

function List({ input, path, draft, onChange }: FieldProps): JSX.Element {
  const items = draft?.items ?? [];
  return (
    <div class="nested">
      {items.map((item, index) => (
        <div key={index} class="item">
          <Field
            input={{ ...itemOf(input), name: `${input.name}[${index}]`, description: '' }}
            path={`${path}[${index}]`}
            draft={item}
            onChange={(changed) => onChange({ items: items.with(index, changed ?? {}) })}
          />
          <button
            type="button"
            class="link"
            aria-label={`Remove ${path}[${index}]`}
            onClick={() => onChange({ items: items.toSpliced(index, 1) })}
          >
            remove
          </button>
        </div>
      ))}
      <button type="button" onClick={() => onChange({ items: [...items, {}] })}>
        Add to {input.name}
      </button>
    </div>
  );
}

function Compound(props: FieldProps): JSX.Element {
  const { input, path, draft, onChange } = props;
  const { values, fields = [] } = shapeOf(input);
  if (input.isList) {
    return values ? <Flags {...props} /> : <List {...props} />;
  }
  return (
    <div class="nested">
      <Fields
        inputs={fields}
        prefix={`${path}.`}
        drafts={draft?.fields ?? {}}
        onChange={(changed) => onChange({ fields: changed })}
      />
    </div>
  );
}

function Field(props: FieldProps): JSX.Element {
  const { input, path, draft, onChange } = props;
  const { values, fields } = shapeOf(input);
  const id = useId();

  const kind = `${input.isList ? `[${input.type}]` : input.type}${input.isRequired ? ', required' : ''}`;
  const meaning = values?.[draft?.text ?? ''];
  const hint = (
    <p class="hint" id={`${id}-hint`}>
      {input.description} {meaning && <em>{meaning}</em>}
    </p>
  );

  if (!input.isList && !fields) {
    return (
      <div class="field">
        <div class="caption">
          <label for={id}>{input.name}</label> <small>{kind}</small>
        </div>
        <Scalar {...props} common={{ id, name: path, 'aria-describedby': `${id}-hint` }} />
        {hint}
      </div>
    );
  }

  // To the kernel a null pointer is not an empty struct, so leaving one out is a choice of its own.
  const isOptional = !input.isRequired && input.fallback === undefined;
  return (
    <div class="field" role="group" aria-labelledby={id}>
      <div class="caption">
        <b id={id}>{input.name}</b> <small>{kind}</small>
        {isOptional && (
          <button
            type="button"
            class="link"
            aria-label={`${draft ? 'Leave out' : 'Set'} ${path}`}
            onClick={() => onChange(draft ? undefined : {})}
          >
            {draft ? 'leave out' : 'set…'}
          </button>
        )}
      </div>
      {(draft || !isOptional) && <Compound {...props} />}
      {hint}
    </div>
  );
}

interface FieldsProps {
  readonly inputs: readonly Input[];
  readonly prefix?: string;
  readonly drafts: Drafts;
  readonly onChange: (drafts: Drafts) => void;
}

export function Fields({ inputs, prefix = '', drafts, onChange }: FieldsProps): JSX.Element[] {
  return inputs.map((input) => (
    <Field
      key={input.name}
      input={input}
      path={prefix + input.name}
      draft={drafts[input.name]}
      onChange={(draft) => onChange({ ...drafts, [input.name]: draft })}
    />
  ));
}

// All that the drawing shows, as sentences.
import type { JSX } from 'preact';
import { visible } from '../ui/words.js';
import type { ProcessNode, Model, Slot } from './model.js';
import type { Thing } from './things.js';

function tellThing({ sort, title, notes }: Thing): string {
  const name = title.startsWith(sort) ? title : `${sort} ${title}`;
  return `${name}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}`;
}

function tellSlot(model: Model, owner: ProcessNode, slot: Slot): string {
  const description = model.descriptions.find(({ id }) => id === slot.description);
  const thing = model.things.find(({ id }) => id === description?.thing);
  const sharers = model.actors.flatMap(({ pid, slots }) =>
    slots
      .filter((other) => other !== slot && other.description === slot.description)
      .map(({ fd }) => (pid === owner.pid ? `fd ${fd}` : `pid ${pid} fd ${fd}`)),
  );
  return [
    `fd ${slot.fd}${slot.label && ` (${slot.label})`}: ${thing ? tellThing(thing) : ''}.`,
    `Open for ${[description?.access, description?.detail].filter(Boolean).join(', ')}.`,
    sharers.length > 0 ? `Shares its description with ${sharers.join(', ')}.` : '',
    slot.isWaitedOn ? 'The process is blocked on it.' : '',
  ].join(' ');
}

export function Outline({ model }: { model: Model }): JSX.Element {
  const loose = model.things.filter(
    ({ id }) => !model.descriptions.some(({ thing }) => thing === id),
  );
  return (
    <ul class="outline">
      {model.actors.map((actor) => (
        <li key={actor.pid}>
          <strong>{visible(actor.title)}</strong> ({actor.detail}) is{' '}
          {actor.state === 'zombie' ? 'a zombie' : actor.state}
          {actor.notes.length > 0 && visible(`: ${actor.notes.join('; ')}`)}.
          <ul>
            {actor.slots.map((slot) => (
              <li key={slot.fd}>{visible(tellSlot(model, actor, slot))}</li>
            ))}
            {actor.rest && <li>Also open: {actor.rest}.</li>}
          </ul>
        </li>
      ))}
      {loose.map((thing) => (
        <li key={thing.id}>{visible(tellThing(thing))}.</li>
      ))}
    </ul>
  );
}

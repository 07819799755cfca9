import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { Drawing } from '../kernel/drawing.js';
import type { Facts, Process } from '../kernel/facts.js';
import { layOut } from '../kernel/layout.js';
import { buildModel } from '../kernel/model.js';
import { Outline } from '../kernel/outline.js';
import type { Session } from '../state/session.js';
import { useWidth } from '../ui/hooks.js';
import { Panel, Problem, Switch } from '../ui/parts.js';

const VIEWS = ['Drawing', 'Text'] as const;

/** Leaves out each process that only waits for a call from the form, and holds nothing. */
function withoutIdle(facts: Facts): Facts {
  const matters = ({ state, descriptors }: Process): boolean =>
    state !== 'IDLE' || descriptors.some(({ fd }) => fd > 2);
  return { ...facts, processes: facts.processes.filter(matters) };
}

export function KernelPanel({
  session,
  hidesIdle,
}: {
  session: Session;
  hidesIdle: boolean;
}): JSX.Element {
  const facts = session.facts.value;
  const labels = session.labels.value;
  const problem = session.problem.value;
  const [view, setView] = useState<(typeof VIEWS)[number]>('Drawing');
  const [showsStreams, setShowsStreams] = useState(false);
  const box = useRef<HTMLDivElement>(null);
  const width = useWidth(box);
  const model = useMemo(
    () => buildModel(hidesIdle ? withoutIdle(facts) : facts, labels, showsStreams),
    [facts, labels, showsStreams, hidesIdle],
  );

  const tools = (
    <>
      <label class="check">
        <input
          type="checkbox"
          checked={showsStreams}
          onChange={() => setShowsStreams(!showsStreams)}
        />
        All standard streams
      </label>
      <Switch label="View" choices={VIEWS} chosen={view} onChoose={setView} />
    </>
  );
  return (
    <Panel title="Kernel" area="kernel" tools={tools}>
      <Problem text={problem && `This may be out of date. ${problem}`} />
      <div
        class={`scroll ${view.toLowerCase()}-view`}
        ref={box}
        tabIndex={0}
        role="group"
        aria-label="The kernel's state"
      >
        {view === 'Drawing' ? <Drawing layout={layOut(model, width)} /> : <Outline model={model} />}
        {model.actors.length === 0 && (
          <p class="empty">No process is left. createProcess starts one.</p>
        )}
        {model.leftOut && <p class="empty">Not shown: {model.leftOut}.</p>}
      </div>
    </Panel>
  );
}

// An assignment with some of its tests moved to a terminal, to learn whether that is what they lack.
import { type Bundle, valueOf } from './parse.js';
import { isMapping } from './values.js';

type Written = Readonly<Record<string, unknown>>;

function startsOnPipes({ run, start, tty }: Written): boolean {
  return (run ?? start) !== undefined && tty === undefined;
}

function stepsOf({ steps }: Written): Written[] {
  return Array.isArray(steps) ? steps.filter(isMapping) : [];
}

/** A step that is run to its end stays on pipes, since nothing can be typed to it. */
function onTerminal(test: Written): Written {
  const steps = stepsOf(test).map((step) =>
    step.start === undefined ? step : { tty: true, ...step },
  );
  return { ...(test.run !== undefined && { tty: true }), ...test, steps, dependsOn: [] };
}

/** It has only the named tests that could be moved. Undefined if there is none. */
export function terminalVariant(
  { source, files }: Bundle,
  names: readonly string[],
): Bundle | undefined {
  const { tests = [], ...rest } = source ? valueOf(source) : {};
  const moved = tests
    .filter((test) => names.includes(test.name as string))
    .filter(
      (test) =>
        startsOnPipes(test) || stepsOf(test).some((step) => step.start && startsOnPipes(step)),
    )
    .map(onTerminal);
  const variant = JSON.stringify({ ...rest, ostep: undefined, tests: moved });
  return moved.length > 0 ? { source: Buffer.from(variant), files } : undefined;
}

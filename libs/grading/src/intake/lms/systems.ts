// Tells which LMS, if any, made the entries at the top of a class.
import type { Node } from '../tree.js';
import type { Notes } from '../wording.js';
import { autolab } from './autolab.js';
import { blackboard } from './blackboard.js';
import { brightspace } from './brightspace.js';
import { canvas } from './canvas.js';
import type { Exported, Lms } from './exported.js';
import { METADATA, readGradescope } from './gradescope.js';
import { moodle } from './moodle.js';

/** Canvas comes last, since a student's own name for a file can make any of the others look like it. */
const SYSTEMS = [moodle, blackboard, brightspace, autolab, canvas];

export function systemOf(node: Node): Lms | undefined {
  return SYSTEMS.find((system) => system.recognizes(node));
}

export function isExport(nodes: readonly Node[]): boolean {
  const exported = nodes.filter(systemOf);
  return (
    nodes.some(({ name }) => name === METADATA) ||
    (exported.length > 0 && exported.length * 2 >= nodes.length)
  );
}

/** What the LMS says of its entries, and the entries that are not an LMS's. */
export async function readExport(
  nodes: readonly Node[],
  warnings: Notes,
): Promise<{ exported: Exported[]; others: Node[] }> {
  const metadata = nodes.find(({ name }) => name === METADATA);
  let exported = metadata ? await readGradescope(metadata, nodes, warnings) : [];

  // Any names but Moodle's can come about by chance, so they count only where they are the rule.
  const possible = metadata ? [] : isExport(nodes) ? SYSTEMS : [moodle];
  const count = (system: Lms): number => nodes.filter((node) => system.recognizes(node)).length;
  const systems = possible.toSorted((one, other) => count(other) - count(one));
  const owners = nodes.map((node) => systems.find((system) => system.recognizes(node)));
  for (const system of systems.filter((each) => owners.includes(each))) {
    exported = exported.concat(await system.read(nodes.filter((_, at) => owners[at] === system)));
  }

  const taken = new Set([metadata, ...exported.map(({ node }) => node)]);
  return { exported, others: nodes.filter((node) => !taken.has(node)) };
}

/**
 * With no earlier run to go by, Jest starts the largest files first, and a small file that takes
 * long then leaves a core idle at the end. The end-to-end files are all quick, so they come last.
 */
import { createRequire } from 'node:module';
import type sequencing from '@jest/test-sequencer';

// Its types are those of its CommonJS build.
const { default: Sequencer } = createRequire(import.meta.url)(
  '@jest/test-sequencer',
) as typeof sequencing;

type Tests = Parameters<InstanceType<typeof Sequencer>['sort']>[0];

function rankOf({ path }: Tests[number]): number {
  return Number(path.includes('/test/e2e/'));
}

export default class EndToEndLast extends Sequencer {
  override async sort(tests: Tests): Promise<Tests> {
    return (await super.sort(tests)).sort((one, other) => rankOf(one) - rankOf(other));
  }
}

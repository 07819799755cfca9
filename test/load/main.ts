// `npm run load`: hostile tenants beside a quiet one. It prints what the server held and how long it
// stood still, and fails if the quiet tenant got an error or the server logged a fault.
import { parseArgs } from 'node:util';
import { runLoad } from './load.js';

const { values } = parseArgs({
  options: {
    clients: { type: 'string', default: '16' },
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: '1' },
    'budget-mb': { type: 'string', default: '512' },
    only: { type: 'string', default: '' },
  },
});

const report = await runLoad({
  clients: Number(values.clients),
  seconds: Number(values.seconds),
  seed: Number(values.seed),
  budgetMb: Number(values['budget-mb']),
  only: values.only,
});
console.log(JSON.stringify(report, undefined, 2));
process.exitCode =
  report.quiet.errors.length + report.faults.length + report.leftoverBytes === 0 ? 0 : 1;

// The arguments and options of the tenant commands. Their implementation is loaded only when one
// runs.
import type { Command } from 'commander';
import { withExamples } from './help.js';
import type * as Actions from './tenants.js';

const ANY_TIME =
  "\nThese read the server's settings, and work on its database whether or not it is running:\nthe one that CALLBOX_DATABASE_URL names, or else the one in its data folder.";

const QUOTAS = `
Quotas:
  sandboxes            sandboxes that are alive or waiting to start
  memoryMb             the sum of their memory limits
  ttlSeconds           the longest time to live that may be asked for
  requestsPerSecond    HTTP requests and WebSocket operations
  storedMb             what the server keeps on disk for the tenant
  persistentSandboxes  sandboxes created with persist, running or stopped`;

function load(): Promise<typeof Actions> {
  return import('./tenants.js');
}

function action(parent: Command, usage: string, description: string): Command {
  return parent.command(usage).description(description).option('--json', 'print JSON');
}

function addKeyCommands(program: Command): void {
  const keys = program.command('keys').description("Create, list and revoke tenants' keys.");
  withExamples(keys, 'callbox keys create cs101', 'callbox keys list').addHelpText(
    'after',
    ANY_TIME,
  );

  withExamples(
    action(keys, 'create <tenant>', 'Print a new key, once. A new name makes a new tenant.'),
    'KEY=$(callbox keys create cs101)',
    'callbox keys create shop --label "staging backend" --json',
  )
    .option('--label <text>', 'a note to tell this key from the others')
    .action(async (tenant: string, options: Actions.CreateOptions) =>
      (await load()).createKey(tenant, options),
    );

  withExamples(
    action(keys, 'list [tenant]', 'Show the id, tenant and state of each key.'),
    'callbox keys list',
    'callbox keys list cs101 --json',
  ).action(async (tenant: string | undefined, options: Actions.Output) =>
    (await load()).listKeys(tenant, options),
  );

  withExamples(
    action(keys, 'revoke <id-or-key>', 'End a key, with its tokens, requests and subscriptions.'),
    'callbox keys revoke 3f9a1c07be52',
    'callbox keys revoke "$KEY"',
  ).action(async (key: string, options: Actions.Output) => (await load()).revokeKey(key, options));
}

function addQuotaCommands(program: Command): void {
  const quotas = program.command('quotas').description('Show and set what tenants are held to.');
  withExamples(quotas, 'callbox quotas show', 'callbox quotas set cs101 sandboxes=40');
  quotas.addHelpText('afterAll', QUOTAS).addHelpText('after', ANY_TIME);

  withExamples(
    action(quotas, 'show [tenant]', 'Show the quotas of one tenant, or of all.'),
    'callbox quotas show',
    'callbox quotas show cs101 --json',
  ).action(async (tenant: string | undefined, options: Actions.Output) =>
    (await load()).showQuotas(tenant, options),
  );

  withExamples(
    action(quotas, 'set <tenant> <quota=value...>', 'Set quotas, each to a number or "default".'),
    'callbox quotas set cs101 sandboxes=40 memoryMb=20480',
    'callbox quotas set cs101 sandboxes=default',
  ).action(async (tenant: string, pairs: string[], options: Actions.Output) =>
    (await load()).setQuotas(tenant, pairs, options),
  );
}

function addNetworkCommands(program: Command): void {
  const network = program
    .command('network')
    .description("Show and narrow the names that tenants' sandboxes may reach.");
  withExamples(network, 'callbox network show', 'callbox network set cs101 pypi.org');
  network.addHelpText('after', ANY_TIME);

  withExamples(
    action(network, 'show [tenant]', 'Show the list of one tenant, or of all.'),
    'callbox network show',
    'callbox network show cs101 --json',
  ).action(async (tenant: string | undefined, options: Actions.Output) =>
    (await load()).showNetwork(tenant, options),
  );

  withExamples(
    action(network, 'set <tenant> <name...>', 'Allow only these names, or "none", or "default".'),
    "callbox network set cs101 pypi.org '*.pythonhosted.org'",
    'callbox network set cs101 default',
  ).action(async (tenant: string, names: string[], options: Actions.Output) =>
    (await load()).setNetwork(tenant, names, options),
  );
}

export function addTenantCommands(program: Command): void {
  addKeyCommands(program);
  addQuotaCommands(program);
  addNetworkCommands(program);
  withExamples(
    action(program, 'totals [tenant]', 'Show what one tenant, or each, has used, to bill from.'),
    'callbox totals',
    'callbox totals shop --from 2027-01-01 --to 2027-01-31 --json',
  )
    .option('--from <day>', 'the first day to count, in UTC')
    .option('--to <day>', 'the last day to count')
    .addHelpText('after', ANY_TIME)
    .action(async (tenant: string | undefined, options: Actions.TotalsOptions) =>
      (await load()).showTotals(tenant, options),
    );
  withExamples(
    action(program, 'unreserve <tenant>', 'Let a tenant that had reserved hosts use the others.'),
    'callbox unreserve guests',
  ).action(async (tenant: string, options: Actions.Output) =>
    (await load()).unreserve(tenant, options),
  );
}

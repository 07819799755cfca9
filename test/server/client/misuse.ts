// Compiled against the SDK's declarations, and never run. Each marked line must be an error.
import { attach, createSandbox, type Long, succeeded } from 'callbox/client';

const sandbox = await createSandbox();
const { calls } = sandbox;
const is = <Type>(value: Type) => value;

// @ts-expect-error There is no such call.
await calls.opne({ path: 'a' });
// @ts-expect-error The path is missing.
await calls.open({ flags: ['O_RDONLY'] });
// @ts-expect-error An argument is misspelt.
await calls.open({ path: 'a', flag: ['O_RDONLY'] });
// @ts-expect-error The flag is another call's.
await calls.open({ path: 'a', flags: ['MAP_SHARED'] });
// @ts-expect-error A mode is a number.
await calls.chmod({ path: 'a', mode: '0644' });
// @ts-expect-error Bytes are not a list of numbers.
await calls.write({ fd: 1, data: [1, 2] });
// @ts-expect-error An option is misspelt.
await calls.getpid({}, { change: true });

const opened = await calls.open({ path: 'a' });
// @ts-expect-error A call that has not returned has no ret.
is<Long>(opened.ret);
is<Long>(succeeded(opened).ret);
// @ts-expect-error There is no such errno.
is<boolean>(opened.errno === 'ENOPE');
// @ts-expect-error The field is another call's.
is(opened.stat);
// @ts-expect-error Changes were not asked for.
is<number>(opened.changes.length);
is<number>((await sandbox.awaitCall(opened, { changes: true })).changes.length);
is<Uint8Array | null>((await sandbox.awaitCall(await calls.read({ fd: 0, count: 1 }))).data);

const { results } = await sandbox.batch([{ getpid: {} }, { stat: { path: 'a' } }]);
is<number | undefined>(results[1].stat?.mode);
// @ts-expect-error The first result is getpid's.
is(results[0].stat);
// @ts-expect-error An argument of a step is misspelt.
await sandbox.batch([{ mkdir: { path: 'a', mod: 0 } }]);
const stopped = await sandbox.batch([{ getpid: {} }, { getpid: {} }], { stopOnError: true });
// @ts-expect-error The second call may not have been made.
is(stopped.results[1].ret);
const built = await sandbox.batch(['a', 'b'].map((path) => ({ stat: { path } })));
is<(number | undefined)[]>(built.results.map(({ stat }) => stat?.mode));

const seen = await sandbox.inspect(['locks']);
is<number>(seen.locks.length);
// @ts-expect-error Processes were not asked for.
is(seen.processes.length);

// @ts-expect-error The limit is named wallMs.
await sandbox.run('true', { limits: { timeout: 1 } });
// @ts-expect-error Output was left out.
is((await (await sandbox.start('true')).wait({ output: false })).stdout);
// @ts-expect-error A page is given a token, and not a key.
await attach({ key: 'cbx_' });
// @ts-expect-error The declarations bring none of Node's types with them.
is(process);

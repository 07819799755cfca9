import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { createProgram } from '../../apps/cli/src/program.js';
import * as syntax from '../../apps/cli/src/run/syntax.js';

const walk = (command) => [command, ...command.commands.flatMap(walk)];
const nameOf = (command) => (command.parent ? `${nameOf(command.parent)} ` : '') + command.name();
const commands = walk(createProgram('1.0.0')).map((command) => [nameOf(command), command]);

function helpOf(command) {
  let text = '';
  command.configureOutput({ writeOut: (part) => (text += part) }).outputHelp();
  return text;
}

/** The command that a line reaches. Throws if its words and options are not that command's. */
function reachedBy(line) {
  const program = createProgram('1.0.0');
  let reached;
  for (const command of walk(program)) {
    command
      .exitOverride()
      .configureOutput({ writeOut: () => undefined, writeErr: () => undefined });
    if (command.commands.length === 0) {
      command.action(() => void (reached = nameOf(command)));
    }
  }
  const words = [...line.matchAll(/(?:'[^']*'|"[^"]*"|[^\s'")])+/g)].map(([word]) =>
    word.replace(/['"]/g, ''),
  );
  program.parse(words.slice(1), { from: 'user' });
  return reached;
}

test.each(commands)('%s has help, with examples that it accepts', (name, command) => {
  const [, block = ''] = /^Examples:\n((?: {2}.+\n)+)/m.exec(helpOf(command)) ?? [];
  const examples = block.match(/\bcallbox (?!help)\S+( \S+)*/g) ?? [];

  expect(
    [command, ...command.options].filter(
      (each) => !(each.flags ? each.description : each.description()),
    ),
  ).toEqual([]);
  expect(examples.length).toBeGreaterThan(0);
  for (const example of examples) {
    expect(`${reachedBy(example)} `).toMatch(new RegExp(`^${name} `));
  }
});

test('every command but the servers and the terminal can print JSON', () => {
  const without = commands.filter(
    ([, command]) => command.commands.length === 0 && !helpOf(command).includes('--json'),
  );

  expect(without.map(([name]) => name)).toEqual(['callbox serve', 'callbox shell', 'callbox mcp']);
});

test('the manual has every command, and every option of run and shell', () => {
  const page = readFileSync('docs/reference/cli.md', 'utf8');
  const options = commands
    .filter(([name]) => /run|shell/.test(name))
    .flatMap(([, { options }]) => options.map(({ long }) => long));
  const names = createProgram('1.0.0').commands.map(nameOf);

  expect([...names, ...options].filter((word) => !page.includes(word))).toEqual([]);
});

test('faults, sizes and times are read as people write them', () => {
  const faults = [
    'write=ENOSPC',
    'read:0=1',
    'fork@3=eagain',
    'open:a=b@c:d@2=E2BIG',
    'write:./1=0',
  ];

  expect(faults.map((each) => syntax.fault(each).input)).toEqual([
    { call: 'write', errno: 'ENOSPC' },
    { call: 'read', fd: 0, maxBytes: 1 },
    { call: 'fork', nth: 3, errno: 'EAGAIN' },
    { call: 'open', path: 'a=b@c:d', nth: 2, errno: 'E2BIG' },
    { call: 'write', path: './1', maxBytes: 0 },
  ]);
  expect(['64', '64m', '1.5G', '2GiB', '512MB'].map(syntax.mebibytes)).toEqual([
    64, 64, 1536, 2048, 512,
  ]);
  expect(['100B', '4K'].map(syntax.bytes)).toEqual([100, 4096]);
  expect(['250ms', '1.1', '10s', '2m', '1h'].map(syntax.milliseconds)).toEqual([
    250, 1100, 10_000, 120_000, 3_600_000,
  ]);
  for (const bad of ['', '0', '-1', '1,5', '1e3', '3x', '1constructor', '99999999999h']) {
    expect(() => syntax.milliseconds(bad)).toThrow(/must be a time|too large/);
  }
  for (const bad of ['write', 'write=', '=EIO', 'write@x=EIO', 'write=full']) {
    expect(() => syntax.fault(bad)).toThrow('such as write:out.txt=ENOSPC');
  }
});

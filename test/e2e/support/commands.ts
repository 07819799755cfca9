// Commands in a test's sandbox. A string stands for { shell }, and `more` selects further fields.
import { mutate, server } from './client.js';
import { withSocket } from './subscriptions.js';

const RESULT = `id verdict message exitCode signal errno usage { cpuMs wallMs maxRssKb }
  stdout { text size truncated } stderr { text size truncated }`;

const inputOf = (command) => (typeof command === 'string' ? { shell: command } : command);

export function run(box, command, more = '') {
  return mutate('runCommand', { sandbox: box.id, command: inputOf(command) }, `${RESULT} ${more}`);
}

/** What it wrote to stdout. Throws unless its verdict is OK. */
export async function outputOf(box, command) {
  const result = await run(box, command);
  if (result.verdict !== 'OK') {
    throw new Error(`${result.message} ${result.stderr.text}`);
  }
  return result.stdout.text;
}

export const COMMAND_OUTPUT = `subscription ($command: ID!, $offset: Long) {
  commandOutput(command: $command, offset: $offset) { stream offset data { text base64 size } }
}`;

const CALL = 'pid tid call ret errno trace injected';
const STEP = `made { ${CALL} } madeTruncated stopped { ${CALL} } blocked { ${CALL} } result { ${RESULT} }`;

export async function start(box, command, args = {}) {
  const { id, pid } = await mutate(
    'startCommand',
    { sandbox: box.id, command: inputOf(command), ...args },
    'id pid',
  );

  /** The chunks from an offset on, to the end or until `isEnough` says so of their text. */
  const chunks = (offset = 0, isEnough = () => false) =>
    withSocket(server.key, async (client) => {
      const all = [];
      let text = '';
      for await (const { data, errors } of client.iterate({
        query: COMMAND_OUTPUT,
        variables: { command: id, offset },
      })) {
        if (errors) {
          throw errors;
        }
        all.push(data.commandOutput);
        if (isEnough((text += data.commandOutput.data.text))) {
          break;
        }
      }
      return JSON.parse(JSON.stringify(all));
    });

  return {
    id,
    pid,
    chunks,
    /** Resolves once it has written this text. */
    written: (text) => chunks(0, (all) => all.includes(text)),
    send: (data, close = false) => mutate('sendInput', { command: id, data, close }, ''),
    signal: (signal, scope) => mutate('signalCommand', { command: id, signal, scope }, ''),
    step: (args = {}, more = '') =>
      mutate('stepCommand', { command: id, ...args }, `${STEP} ${more}`),
    look: (args = {}, more = '') =>
      mutate('awaitStep', { command: id, ...args }, `${STEP} ${more}`),
    result: (more = '', waitMs = 50_000) =>
      mutate('awaitCommand', { command: id, waitMs }, `${RESULT} ${more}`),
  };
}

/** The names of the sandbox's processes, but for its first and for keepers. */
export async function programsIn(box) {
  const { processes } = await box.query('processes { name controlled }');
  return processes
    .filter(({ name, controlled }) => !controlled && name !== 'callbox-keeper')
    .map(({ name }) => name);
}

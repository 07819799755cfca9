// A step, with what a debugger's view asks for after each.
import { againstEmpty } from './calls.js';
import type { Client } from './client.js';
import type { Row } from './row.js';

const SOURCE = `#include <unistd.h>
int main(void) { for (;;) close(dup(0)); }`;

const START = `mutation ($id: ID) {
  startCommand(sandbox: $id, command: { argv: ["./loop"], stepping: true }) { id }
}`;

const STEP = `mutation ($id: ID, $command: ID!) {
  stepCommand(command: $command) { made { trace } stopped { tid trace source { line } } }
  inspect(sandbox: $id) { processes { pid ppid name state descriptors { fd target } } }
}`;

export async function step(client: Client): Promise<Row> {
  const id = await client.create({ files: [{ path: 'loop.c', data: SOURCE }] });
  await client.run(id, { shell: 'cc -g -o loop loop.c' });
  const command = (await client.send(START, { id })).startCommand?.id;

  const work = async (): Promise<void> => {
    const { stepCommand } = await client.send(STEP, { id, command });
    if ((stepCommand?.made as unknown[]).length !== 1) {
      throw new Error(`A step did not make one call: ${JSON.stringify(stepCommand)}`);
    }
  };
  return againstEmpty(client, 'a step, and a look at the processes', 10, [work, 500]);
}

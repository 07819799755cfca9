// What is, or is not, at the other end of a pipe or FIFO.
import { fileKeyOf, openTo } from '../inspect/descriptor-table.js';
import { opened } from './descriptors.js';
import { listHolders } from './holders.js';
import type { ExplanationContext } from './context.js';

export async function explainPipes(context: ExplanationContext): Promise<string | undefined> {
  if (context.errno !== 'EPIPE' && context.errno !== 'EAGAIN') {
    return undefined;
  }

  for (const subject of context.subjects.filter((each) => each.kind === 'descriptor')) {
    const file = await opened(context, subject);
    if (file?.status.type !== 'FIFO' || (file.use !== 'read' && file.use !== 'write')) {
      continue;
    }
    if (context.errno === 'EPIPE') {
      return `${file.label} is a pipe with no reader: every descriptor of its reading end has been closed. SIGPIPE did not end the process because it is ignored, blocked or handled.`;
    }

    const table = await context.descriptors();
    const others = listHolders(
      openTo(file.use === 'read' ? 'write' : 'read', fileKeyOf(file.status), table),
    );
    return file.use === 'read'
      ? `${file.label} is a pipe that is empty, and the call was not to wait. It is still open for writing in ${others}.`
      : `${file.label} is a pipe with no room for the write, and the call was not to wait. It is open for reading in ${others}.`;
  }
  return undefined;
}

// Bounds work in this process whose cost a student's output decides, such as a regular expression or a parser.
import { createContext, Script } from 'node:vm';
import { limitExceeded } from '#errors';

const script = new Script('work()');
const context = createContext({});

/**
 * Only a vm's timeout can stop synchronous code. That timeout is wall time, so on a busy machine the work is
 * started again with longer timeouts until it has used `cpuMs` of CPU time. Then this throws `message`.
 */
export function withCpuLimit<T>(cpuMs: number, message: string, work: () => T): T {
  for (let timeout = 2 * cpuMs; ; timeout *= 4) {
    const before = process.cpuUsage();
    try {
      return script.runInContext(Object.assign(context, { work }), { timeout }) as T;
    } catch (error) {
      const isTimeout = (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
      if (!isTimeout && (error as Error).name !== 'RangeError') {
        throw error;
      }
      // A RangeError is the stack running out.
      if (!isTimeout || process.cpuUsage(before).user >= 1000 * cpuMs) {
        throw limitExceeded(message);
      }
    } finally {
      context.work = undefined;
    }
  }
}

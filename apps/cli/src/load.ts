import { setFlagsFromString } from 'node:v8';

/**
 * Imports a large part of the program. V8 would meanwhile optimise Node's loader, which is about to
 * fall idle, at a fifth of a start's CPU time.
 */
export async function load<Module>(importIt: () => Promise<Module>): Promise<Module> {
  setFlagsFromString('--no-opt');
  try {
    return await importIt();
  } finally {
    setFlagsFromString('--opt');
  }
}

import { openNativeRuntime } from './native/native-runtime.js';
import type { Runtime, RuntimeOptions } from './runtime.js';

export function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  return openNativeRuntime(options);
}

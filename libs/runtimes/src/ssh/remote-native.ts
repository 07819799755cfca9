import { NativeStore } from '../images/native-store.js';
import { openNativeOn } from '../native/native-runtime.js';
import type { Runtime, RuntimeOptions } from '../runtime.js';
import { RemoteImages } from './remote-images.js';
import type { RemoteMachine } from './remote-machine.js';

export async function openRemoteNative(
  machine: RemoteMachine,
  options: RuntimeOptions,
): Promise<Runtime> {
  const launcherPath = await machine.install('launcher', options.launcherPath);
  const helperPath = await machine.install('helper', options.helperPath);

  return openNativeOn(
    {
      spawn: (args) => machine.spawnLauncher(launcherPath, args),
      launcherPath,
      helperPath,
      layersFolder: `${machine.folder}/layers`,
      readFacts: () => machine.readFacts(),
      images: new RemoteImages(machine, new NativeStore(options.dataDir), options.log),
      openLink: () => machine.links.open(),
    },
    options,
  );
}

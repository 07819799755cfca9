// Compiles ssh2's optional binding. Without it ssh2 sets up a cipher for every packet, which makes a
// call over SSH about a tenth slower. It is tried once for each install, and nothing is downloaded.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

const BUILD = 'node_modules/ssh2/lib/protocol/crypto/build';
const NODE_FOLDER = join(process.execPath, '../..');

if (!existsSync(BUILD)) {
  if (existsSync(join(NODE_FOLDER, 'include/node/node.h'))) {
    spawnSync('npm', ['run', 'install', '--prefix=node_modules/ssh2', '--no-global'], {
      env: { ...process.env, npm_config_nodedir: NODE_FOLDER },
    });
  }
  mkdirSync(BUILD, { recursive: true });

  if (!existsSync(join(BUILD, 'Release/sshcrypto.node'))) {
    console.error(
      "callbox: ssh2's binding was not built, so calls over SSH are a little slower. It needs g++, make, python3 and Node's headers, and then a new install.",
    );
  }
}

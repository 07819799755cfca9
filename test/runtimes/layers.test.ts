// Saving what a sandbox has changed and putting it back, with each kind of rights that a launcher can have.
import { chownSync, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { afterAll, expect, test } from '@jest/globals';
import pino from 'pino';
import { Checkpoints, TenantImages } from '#checkpoints';
import { Reservation } from '#memory';
import { programPath } from '#runtimes';
import { renameFile, type Sandbox, Sandboxes } from '#sandbox';
import { Store, withoutQuota } from '#store';
import { DOCKER_HOST, Fixture } from './fixture.js';
import { openAsNobody } from './nobody.js';

const fixture = new Fixture();
const log = pino({ level: 'silent' });
const stores: Store[] = [];
afterAll(() => Promise.all(stores.map((store) => store.close())));

const PREPARE = `mkdir -p a/b/c a/d e/f keep /opt/x/y; for d in a a/b a/b/c a/d e e/f keep /opt/x/y; do echo $d >$d/file; done
  head -c 3000000 /dev/urandom >keep/big`;

/** Folders of the image are moved into each other, swapped, replaced and put back. */
const CHANGE = `mv a old; mkdir a; mv old/b a/b; mv e a/b/c/e; mv old/d e; echo more >>e/file; rm old/file
  mkdir old/file; rm -r a/b/c/e/f; echo plain >a/b/c/e/f; mv /opt/x/y /opt/y; rm /etc/group
  ln keep/file link; echo scratch >/tmp/t`;

const LIST = `for f in $(find /work /tmp /opt /etc/group /etc/given | sort); do
  stat -c "%n %F %a %u" $f; [ ! -f $f ] || md5sum <$f; done 2>&1`;

async function shell({ commands }: Sandbox, script: string): Promise<string> {
  const { stdout, stderr, verdict } = await commands.run({ shell: script });
  expect([verdict, stderr.text]).toEqual(['OK', '']);
  return stdout.text;
}

/** As an import by that user leaves it. */
function makeImageFolder(dataDir: string, owner: number): void {
  const root = `${dataDir}/images/given`;
  ['bin', 'etc', 'work'].forEach((name) => mkdirSync(`${root}/${name}`, { recursive: true }));
  copyFileSync('/bin/busybox', `${root}/bin/busybox`);
  execFileSync('chroot', [root, '/bin/busybox', '--install', '-s', '/bin']);
  ['etc/group', 'etc/given', 'work/given'].forEach((path) =>
    writeFileSync(`${root}/${path}`, path),
  );
  execFileSync('chown', ['-hR', `${owner}:${owner}`, root]);
}

test.each([
  { kind: 'root', image: 'given', movesFolders: true },
  { kind: 'a single id', image: 'given', ranges: 0 },
  { kind: 'subordinate ids', image: 'given', ranges: 3 },
  { kind: 'subordinate ids', image: 'host', ranges: 3 },
  ...(DOCKER_HOST ? [{ kind: 'docker', image: 'base', movesFolders: true }] : []),
])(
  'with $kind, changes to an image on $image come back whole, and hold no more than changed',
  async ({ kind, image, ranges, movesFolders }) => {
    const dataDir = fixture.path(`data-${stores.length}`);
    const [owner, helperPath] = [ranges === undefined ? 0 : 65534, `${dataDir}/helper`];
    makeImageFolder(dataDir, owner);
    chownSync(dataDir, owner, owner);
    copyFileSync(programPath('helper'), helperPath);
    const runtime = await (ranges === undefined
      ? fixture.open(kind === 'docker' ? 'docker' : 'native', { dataDir, helperPath })
      : openAsNobody(fixture, ranges, '', { dataDir, helperPath }));

    const store = await Store.open({ dataDir: `${dataDir}/store` });
    stores.push(store);
    await store.keys.create('test');
    const checkpoints = new Checkpoints(store.checkpoints, log);
    const layers = new TenantImages(store, checkpoints);
    const sandboxes = new Sandboxes({
      runtime,
      defaultImage: image,
      maxSandboxes: 16,
      layers,
      log,
    });
    const asker = { tenant: withoutQuota('test'), signal: new AbortController().signal };
    const id = ranges === 0 ? 1000 : 0;
    const options = { writableRoot: true, uid: id, gid: id };

    const first = await sandboxes.create(options, asker);
    await shell(first, PREPARE);
    await layers.create(asker, first, 'own', []);

    const small = { ...options, image: 'own', limits: { diskMb: 1 } };
    const changed = await sandboxes.create(small, asker);
    expect(await shell(changed, LIST)).toBe(await shell(first, LIST));
    await shell(changed, `${CHANGE}; ${movesFolders ? 'mv keep kept' : ''}`);
    const expected = await shell(changed, LIST);

    // The second time, the sandbox that was filled is the one that is saved.
    let box = changed;
    for (let round = 0; round < 2; round++) {
      box = await checkpoints.withChanges(asker, box, 'SINCE_IMAGE', (draft) => {
        expect(JSON.parse(draft.summary).bytes).toBeLessThan(200);
        return sandboxes.create(small, asker, checkpoints.starterForChanges(draft));
      });
      expect(await shell(box, LIST)).toBe(expected);
    }

    // In a user namespace, overlayfs refuses to rename a folder of the image.
    const edited = await sandboxes.create(small, asker);
    await shell(
      edited,
      'echo new >a/new; ln a/new a/b/hard; ln -s ../file a/d/soft; chmod 700 a/b',
    );
    const before = await shell(edited, LIST);
    await renameFile(edited, { from: 'a', to: 'b' }, false, new Reservation(edited.memory));
    expect(await shell(edited, LIST)).toBe(before.replaceAll('/work/a', '/work/b'));
    expect(await shell(edited, 'stat -c %h b/b/hard')).toBe('2\n');
  },
);

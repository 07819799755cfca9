// Debian's and npm's programs, unmodified, on the image `host` with default settings.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { mutate, outputOf, runtime, sandbox, start, transfer } from '../support/index.js';

const MB = 1 << 20;

/** Only the time limits are raised, for a busy machine. */
async function outputIn(box, shell) {
  return (await outputOf(box, { shell, limits: { wallMs: 55_000, cpuMs: 55_000 } })).trim();
}

async function outputWith(files, shell) {
  const inputs = Object.entries(files).map(([path, data]) => ({ path, data }));
  return outputIn(await sandbox({ files: inputs }), shell);
}

/** A sandbox with one of this checkout's packages, and all that it depends on. */
async function sandboxWithPackage(name, files) {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const folders = new Set([`node_modules/${name}`]);
  for (const folder of folders) {
    const { dependencies, optionalDependencies } = packages[folder];
    for (const each of Object.keys({ ...dependencies, ...optionalDependencies })) {
      const nested = `${folder}/node_modules/${each}`;
      folders.add(nested in packages ? nested : `node_modules/${each}`);
    }
  }

  const box = await sandbox({ files });
  // Other platforms' packages are not installed.
  const tar = execFileSync(
    'tar',
    ['-c', '--ignore-failed-read', '--hard-dereference', ...folders],
    {
      maxBuffer: 128 * MB,
      stdio: 'pipe',
    },
  );
  expect((await transfer(box, 'archive', tar)).status).toBe(200);
  return box;
}

(runtime === 'native' && has('toolchains') ? describe : describe.skip)('on the image host', () => {
  test('Java compiles, sizes its heap to the sandbox, and so survives its garbage', async () => {
    const source = `public class Churn {
      public static void main(String[] words) throws Exception {
        byte[][] live = new byte[1000][];
        for (int round = 0; round < 20000; round++) live[round % live.length] = new byte[100_000];
        System.out.println(Runtime.getRuntime().maxMemory() >> 20);
        System.out.println(java.net.NetworkInterface.getByIndex(1).getName());
        System.out.println(javax.net.ssl.SSLContext.getDefault().getProtocol());
      }
    }`;
    const output = await outputWith({ 'Churn.java': source }, 'javac Churn.java && java Churn');
    expect(output).toMatch(/^12\d\nlo\nDefault$/);
  });

  test('Node sizes its heap to the sandbox, and lists its interfaces', async () => {
    const facts =
      '[process.constrainedMemory(), v8.getHeapStatistics().heap_size_limit, os.networkInterfaces()]';
    const [memory, heap, interfaces] = JSON.parse(
      await outputWith({}, `node -p 'JSON.stringify(${facts})'`),
    );
    expect(memory).toBe(512 * MB);
    expect(heap).toBeLessThan(memory);
    expect(Object.keys(interfaces)).toEqual(['lo']);
  });

  test('webpack builds a bundle', async () => {
    const box = await sandboxWithPackage('webpack', [
      { path: 'src/index.js', data: 'import { six } from "./six.js"; console.log(six * 7);' },
      { path: 'src/six.js', data: 'export const six = 6;' },
    ]);
    const build = `node -e 'require("webpack")({ mode: "production" }).run(() => {})'`;
    expect(await outputIn(box, `${build} && node dist/main.js`)).toBe('42');
  });

  test('vite --host serves a page', async () => {
    const box = await sandboxWithPackage('vite', [{ path: 'index.html', data: '<h1>hello</h1>' }]);
    const vite = await start(box, 'node node_modules/vite/bin/vite.js --host');
    await vite.written('Local:');
    const page = await outputIn(box, 'curl -sS localhost:5173');
    expect(page).toMatch(/@vite\/client[^]*<h1>hello/);
  });

  test('vite lives through a restore on a disk that is over half full', async () => {
    const box = await sandboxWithPackage('vite', [{ path: 'index.html', data: '<h1>hello</h1>' }]);
    const vite = await start(box, 'node node_modules/vite/bin/vite.js');
    await vite.written('Local:');
    await outputIn(
      box,
      'head -c $(($(df --output=avail -B1 . | tail -1) * 3 / 4)) /dev/zero >large',
    );
    const { id } = await mutate('createCheckpoint', { sandbox: box.id }, 'id');

    // The second edit cannot be undone until the old file has given up its room.
    for (const edit of ['true', 'echo >>large']) {
      await outputIn(box, `echo '<h1>later</h1>' >index.html; ${edit}`);
      await mutate('restoreCheckpoint', { sandbox: box.id, id }, '');
      expect(await outputIn(box, 'curl -sS localhost:5173')).toMatch(/@vite\/client[^]*<h1>hello/);
    }
  });

  test('Python plots with matplotlib, and finds services, interfaces and authorities', async () => {
    const script = `import socket, ssl, matplotlib.pyplot as plot
plot.title("a title"); plot.plot([1, 2]); plot.savefig("plot.png")
print(open("plot.png", "rb").read(4)[1:], socket.getservbyname("http"), socket.if_nameindex())
print(ssl.create_default_context().cert_store_stats()["x509_ca"] > 0)
for family in socket.AF_INET, socket.AF_INET6:
    print(socket.getaddrinfo("localhost", 80, family, flags=socket.AI_ADDRCONFIG)[0][4][0])`;
    expect(await outputWith({ 'a.py': script }, '/usr/bin/python3 a.py')).toBe(
      "b'PNG' 80 [(1, 'lo')]\nTrue\n127.0.0.1\n::1",
    );
  });

  test.each([
    ['gcc', 'a.c', 'int main(void) { __builtin_printf("hello"); }', 'gcc a.c -o a'],
    ['clang', 'a.c', 'int main(void) { __builtin_printf("hello"); }', 'clang a.c -o a'],
    ['Go', 'a.go', 'package main\nfunc main() { println("hello") }', 'go build a.go'],
    ['Rust', 'a.rs', 'fn main() { println!("hello"); }', 'rustc a.rs'],
  ])('%s builds a program', async (_, path, source, build) => {
    expect(await outputWith({ [path]: source }, `${build} && ./a 2>&1`)).toBe('hello');
  });

  test('PostgreSQL makes a cluster, and answers on its usual socket', async () => {
    const query = `psql -h /var/run/postgresql -Atc 'select 6 * 7'`;
    const script = `pg_virtualenv -o unix_socket_directories=/var/run/postgresql ${query}`;
    expect(await outputWith({}, script)).toMatch(/^42$/m);
  });

  test('ip lists addresses and cannot change them, and fontconfig finds a font', async () => {
    const script = 'ip -brief address; ip link set lo down 2>&1; fc-match sans';
    expect(await outputIn(await sandbox({ uid: 0, gid: 0 }), script)).toMatch(
      /^lo .*127\.0\.0\.1\/8.*\n.*not permitted\n\S+\.\w+: "/,
    );
  });
});

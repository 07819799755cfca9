// The tests themselves are in sdks/python/tests. PYTEST_ADDOPTS='-k files' runs a part.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { runPython } from '../support/python.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';

(has('pythonSdk') ? test : test.skip)(
  "the Python SDK's wheel, installed outside the checkout, passes its tests against a server",
  async () => {
    const site = mkdtempSync(join(tmpdir(), 'callbox-python-'));
    const server = await startServer();
    try {
      // pip builds the wheel, and installs that.
      const offline = ['--no-index', '--no-deps', '--no-build-isolation', '--no-cache-dir'];
      await runPython(['-m', 'pip', 'install', ...offline, '--target', site, './sdks/python']);
      const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
      expect(readdirSync(site).sort()).toEqual(['callbox', `callbox-${version}.dist-info`]);
      expect(existsSync(join(site, 'callbox/py.typed'))).toBe(true);

      const env = serverEnvironment(server.dataDir, {});
      const { stdout: key } = await runCli(['keys', 'create', 'python'], { env });
      const report = await runPython(
        ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', 'sdks/python/tests'],
        {
          PYTHONPATH: site,
          PYTEST_ADDOPTS: process.env.PYTEST_ADDOPTS,
          CALLBOX_TEST_URL: server.url,
          CALLBOX_TEST_KEY: server.key,
          CALLBOX_TEST_TENANT_KEY: key.trim(),
        },
      );
      expect(report).toMatch(/^\d+ passed/m);
    } finally {
      await server.stop();
      rmSync(site, { recursive: true });
    }
  },
  600_000,
);

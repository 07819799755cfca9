// Installs the starter project once, and saves it as the image that every visitor begins with.
//
//   node examples/web-app/prepare.js [an image that has Node]
import { readdirSync, readFileSync } from 'node:fs';
import { createSandbox } from 'callbox/client';
import { IMAGE, SANDBOX } from './settings.js';

async function prepare(image) {
  const starter = new URL('starter/', import.meta.url);
  const files = readdirSync(starter).map((path) => ({
    path,
    data: readFileSync(new URL(path, starter)),
  }));

  const sandbox = await createSandbox({ ...SANDBOX, image, files });
  try {
    const limits = { wallMs: 300_000, cpuMs: 300_000 };
    const { verdict, message, stderr } = await sandbox.run('npm install --no-audit', { limits });
    if (verdict !== 'OK') {
      throw new Error(`${stderr.text}npm install failed. ${message}`);
    }
    await sandbox.createImage(IMAGE);
  } finally {
    await sandbox.destroy();
  }
}

try {
  await prepare(process.argv[2]);
  console.log(`Saved the image ${IMAGE}.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

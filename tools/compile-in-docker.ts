import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { messageOf } from '#errors';
import type { BuildContainer } from '../libs/runtimes/src/docker/build-container.js';
import { renderPolicyHeader } from '../libs/runtimes/src/policy/header.js';
import {
  type Architecture,
  CROSS_COMPILERS,
  PROJECT_ROOT,
  type ProgramName,
} from '../libs/runtimes/src/programs.js';
import { LANGUAGE_FLAGS, RELEASE_FLAGS, sourcesOf } from './compile-c.js';

const CONTEXT = join(PROJECT_ROOT, 'tools', 'compilers');

/** Asks nothing of Docker until there is something to compile. */
export class DockerCompiler {
  readonly identity: string;
  private buildContainer: BuildContainer | undefined;

  /** `base` is a Debian image, or any that has both compilers. Left out: the Dockerfile's. */
  constructor(private readonly base: string | undefined) {
    this.identity = `${base} ${readFileSync(join(CONTEXT, 'Dockerfile'), 'utf8')}`;
  }

  async compile(program: ProgramName, architecture: Architecture, output: string): Promise<void> {
    const sources = sourcesOf(program);
    const nameOf = (path: string): string =>
      relative(join(PROJECT_ROOT, 'sandbox-images', program), path);
    const files = [...sources, ...sourcesOf(program, '.h')].map((path) => ({
      name: nameOf(path),
      content: readFileSync(path),
    }));
    const argv = [
      CROSS_COMPILERS[architecture].command,
      ...LANGUAGE_FLAGS,
      ...RELEASE_FLAGS,
      ...['-I', '.', '-o', program, ...sources.map((path) => nameOf(path))],
    ];

    this.buildContainer ??= await this.open();
    const policy = { name: 'policy.h', content: renderPolicyHeader() };
    const built = await this.buildContainer.make(program, argv, [...files, policy]);

    const draft = `${output}.build-${process.pid}`;
    mkdirSync(dirname(output), { recursive: true });
    writeFileSync(draft, built);
    chmodSync(draft, 0o755);
    renameSync(draft, output);
  }

  private async open(): Promise<BuildContainer> {
    const { BuildContainer } = await import('../libs/runtimes/src/docker/build-container.js');
    const args: Record<string, string> = this.base === undefined ? {} : { BASE: this.base };
    return BuildContainer.open(process.env.DOCKER_HOST, CONTEXT, args, console.error).catch(
      (error: unknown) => {
        throw new Error(
          `The helper and the launcher are programs for Linux, and are to be compiled in Docker. ${messageOf(error)}\n` +
            'A tarball from "npm pack" has them ready made.',
        );
      },
    );
  }
}

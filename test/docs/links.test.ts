import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';

const NOT_SOURCE = /^(\..*|node_modules|dist|coverage)$/;

function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCE.test(name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) {
        return filesIn(path);
      }
      return entry.isFile() ? [path] : [];
    });
}

const files = filesIn('.');

function withoutCodeBlocks(page: string): string {
  return readFileSync(page, 'utf8').replace(/^ *```.*?^ *```/gms, '');
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string): string[] {
  return [...withoutCodeBlocks(page).matchAll(/^#+ (.*)$/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function exists(target: string): boolean {
  const [path = '', anchor] = target.split('#');
  return existsSync(path) && (anchor === undefined || anchorsOf(path).includes(anchor));
}

test('every relative link in a Markdown file leads to a file, and to a heading if it names one', () => {
  const links = files
    .filter((path) => path.endsWith('.md'))
    .flatMap((page) =>
      [...withoutCodeBlocks(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, link = '']) => ({
        page,
        target: link.startsWith('#') ? page + link : join(dirname(page), link),
      })),
    );

  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ target }) => !exists(target))).toEqual([]);
});

test('every page of the manual that a source file or a message names exists', () => {
  const mentions = files.flatMap((file) =>
    [...readFileSync(file, 'latin1').matchAll(/(?<![\w/])docs\/[\w/-]+\.md(#[\w-]+)?/g)].map(
      ([target]) => ({ file, target }),
    ),
  );

  expect(mentions.length).toBeGreaterThan(10);
  expect(mentions.filter(({ target }) => !exists(target))).toEqual([]);
});

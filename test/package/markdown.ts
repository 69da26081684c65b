import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

const FENCE = /^```(\w*)\n([^]*?)^```/gm;

const pagesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);

export const pages = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', ...['docs', 'docs/reference'].flatMap(pagesIn)];

/** Their samples are run by `test/recipes` and `test/migration`. */
export const subpages = ['docs/recipes', 'docs/migrating'].flatMap(pagesIn);

/** Their samples are the files of a project, which `guide.test.ts` or `test/compat` sets up. */
export const walkthroughs = ['README.md', 'docs/guide.md', 'docs/production.md', 'docs/reference/plugin.md'];

export const blocksOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(FENCE)].map(([, language, code]) => ({ language, code }));

const proseOf = (page) => readFileSync(page, 'utf8').replace(FENCE, '');

/** The targets of a page's links and images, except those on the web. */
export const linksOf = (page) =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)\s]+)\)/g),
  ].map(([, target]) => target);

/** The anchors that GitHub makes of a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

/** The links of the manual that lead to no file or no heading, in a clone or in an installed package. */
export const deadLinksIn = (root) =>
  [...pages, ...subpages, 'examples/orders/README.md'].flatMap((page) =>
    linksOf(join(root, page)).flatMap((link) => {
      const [path, anchor] = link.split('#');
      const file = path ? join(root, dirname(page), path) : join(root, page);
      return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : [`${page}: ${link}`];
    }),
  );

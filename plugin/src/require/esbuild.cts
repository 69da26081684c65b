/* eslint-disable @typescript-eslint/no-require-imports, @typescript-eslint/no-namespace -- `export =` needs both */
import type * as Entry from '../esbuild.js' with { 'resolution-mode': 'import' };

const entry = require('../esbuild.js') as typeof Entry;
const keelson = Object.assign(entry.default, { default: entry.default });

declare namespace keelson {
  type Options = Entry.Options;
}

export = keelson;

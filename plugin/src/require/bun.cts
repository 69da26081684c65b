/* eslint-disable @typescript-eslint/no-require-imports, @typescript-eslint/no-namespace -- `export =` needs both */
import type * as Entry from '../bun.js' with { 'resolution-mode': 'import' };

const entry = require('../bun.js') as typeof Entry;
const keelson = Object.assign(entry.default, { default: entry.default });

declare namespace keelson {
  type Options = Entry.Options;
  type BunPlugin = Entry.BunPlugin;
}

export = keelson;

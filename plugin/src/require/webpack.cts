/* eslint-disable @typescript-eslint/no-require-imports, @typescript-eslint/no-namespace -- `export =` needs both */
import type * as Entry from '../webpack.js' with { 'resolution-mode': 'import' };

const entry = require('../webpack.js') as typeof Entry;
const keelson = Object.assign(entry.default, { default: entry.default });

declare namespace keelson {
  type Options = Entry.Options;
  type WebpackPlugin = Entry.WebpackPlugin;
}

export = keelson;

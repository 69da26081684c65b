// Gets each version of Node that the tables are for from conda-forge, unless it is here or the user has named a copy.
import { existsSync } from 'node:fs';
import { NODE_20, NODE_24, exec, here, nodeHome } from './workspace.js';

const CREATE = ['micromamba', 'create', '--yes', '--quiet', '--override-channels', '--channel', 'conda-forge'];

for (const [major, node] of Object.entries({ 20: NODE_20, 24: NODE_24 })) {
  const variable = `KEELSON_NODE_${major}`;
  if (!(variable in process.env) && !existsSync(node)) {
    await exec(here(), [...CREATE, '--prefix', nodeHome(major), `nodejs=${major}`]).catch((cause) => {
      throw new Error(
        `micromamba is missing, or could not get Node ${major}. Put the path of your own in ${variable}.`,
        { cause },
      );
    });
  }
  const version = (await exec(here(), [node, '--version'])).trim();
  if (!version.startsWith(`v${major}.`)) {
    throw new Error(`${node} is Node ${version}. ${variable} needs Node ${major}.`);
  }
}

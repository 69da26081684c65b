// Bundles the project in the working directory once, and prints how many files the plugin asked esbuild to watch.
import * as esbuild from 'esbuild';
import keelson from '../dist/esbuild.js';

let watched = 0;
const counting = (load) => async (file) => {
  const result = await load(file);
  watched += result?.watchFiles.length ?? 0;
  return result;
};
const { name, setup } = keelson();
const plugin = {
  name,
  setup: (build) => setup({ ...build, onLoad: (which, load) => build.onLoad(which, counting(load)) }),
};
const options = { bundle: true, write: false, format: 'esm', target: 'es2022', external: ['keelson'] };
await esbuild.build({ ...options, entryPoints: ['main.ts'], plugins: [plugin] });
console.log(`watched ${watched}`);

// The entry point of `node --import unplugin-keelson/register app.ts`.
import { findTsx } from './loader/find-tsx.js';
import { hookLoading, hookLoadingOnThread } from './loader/install.js';
import { assertNoCompilerYet, registerTsx } from './loader/tsx.js';

assertNoCompilerYet();
// The hook that is registered first gets the source first, and this one must see it before tsx strips the types.
const unhook = hookLoading();
const tsx = findTsx();
if (tsx !== undefined) {
  await registerTsx(tsx, () => {
    if (!unhook) return;
    unhook();
    hookLoadingOnThread();
  });
}

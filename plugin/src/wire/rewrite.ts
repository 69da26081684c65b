import { readFileSync } from 'node:fs';
import MagicString from 'magic-string';
import { Lookup } from '../analysis/lookup.js';
import { type Warning, missingKeys, warningAbout } from '../analysis/warnings.js';
import { mayUseDecorators, wiredList } from '../analysis/wiring.js';
import type { LoadOrder } from '../loading/load-order.js';
import { decode } from '../resolution/files.js';
import type { DecoratorSyntax } from '../syntax/classes.js';
import { Module } from '../syntax/module.js';
import type { Change } from './files.js';
import { ImportEditor } from './imports.js';
import { ListWriter } from './lists.js';
import { withoutUnusedImports } from './unused.js';

export interface Rewritten extends Change {
  readonly warnings: readonly Warning[];
  /** What stops the command. A list that was written in spite of one could lose a key that it had. */
  readonly errors: readonly Warning[];
}

/** Works out a file's new content. `undefined` if it has no decorator of Keelson's. */
export function rewrite(order: LoadOrder, file: string): Rewritten | undefined {
  const { graph } = order;
  const before = readFileSync(file);
  const { text, encode } = decode(before);
  if (!mayUseDecorators(text)) return undefined;
  const module = graph.project.parse(file, text);
  const lookup = new Lookup(graph.project);
  const code = new MagicString(text);
  const imports = new ImportEditor(module, code);
  const lists = new ListWriter(lookup, graph, module, imports);
  const warnings: Warning[] = [];
  const errors: Warning[] = [];
  const oldLists: string[] = [];
  if (module.error) {
    errors.push({
      file,
      ...module.locate(module.error.at),
      message: `The file does not parse: ${module.error.message}`,
    });
  }

  for (const wired of order.wiringOf(lookup, module)) {
    const { decorators, signatures } = wired;
    const written = new Map<DecoratorSyntax, string>();
    warnings.push(...lists.unmarkedAbstractClass(wired));
    for (const signature of signatures) {
      if (!signature.marker?.isCalled || signature.hasList) continue;
      written.set(signature.marker, lists.listOf(signature));
      warnings.push(...missingKeys(module, signature), ...lists.unmarkedAbstractClasses(signature));
      for (const parameter of signature.parameters) {
        const { key } = parameter;
        if (key?.kind !== 'none' || key.cause !== 'unknown') continue;
        errors.push(warningAbout(module, signature, parameter, `cannot be wired: ${key.why}. ${key.fix}`));
      }
    }
    // A class that has lost its constructor has a list and no signature.
    for (const decorator of decorators.keys()) {
      oldLists.push(setList(code, module, decorator, written.get(decorator) ?? ''));
    }
  }
  imports.finish();

  const wired = code.hasChanged() ? withoutUnusedImports(Module.parse(file, code.toString()), oldLists.join()) : text;
  return { file, before, after: encode(wired), warnings, errors };
}

/** Gives the list that was there. One that a formatter has only laid out anew stays as it is. */
function setList(code: MagicString, module: Module, decorator: DecoratorSyntax, list: string): string {
  const span = wiredList(module, decorator);
  if (!span) {
    if (list) code.appendLeft(module.text.lastIndexOf(')', decorator.end - 1), list);
    return '';
  }
  const old = module.text.slice(span.start, span.end);
  if (bare(old) !== bare(list)) code.update(module.text.slice(0, span.start).trimEnd().length, span.end, list);
  return old;
}

function bare(list: string): string {
  return list
    .replace(/\s+/g, '')
    .replaceAll('"', "'")
    .replace(/,(?=[)\]]|$)/g, '');
}

/** A tag and a key may have one name, and are still two things. These warn where one was taken for the other. */
import { KIND, type Key, nameOf } from '../keys.js';
import { isModifier, unwrap } from '../metadata/dependencies.js';
import { detailsOf } from '../metadata/token.js';
import { Lists } from '../registry/lists.js';
import type { Registry } from '../registry/registry.js';
import type { Survey } from './survey.js';
import { type Warning, warning } from './warnings.js';

export function tagWarnings(survey: Survey): Warning[] {
  const { registry } = survey.planner;
  const askers = new Lists<Key, Key | undefined>();
  for (const note of survey.findings.notes.values()) {
    if (note.reason === 'modifier' && note.modifier[KIND] === 'tagged') askers.add(note.modifier.of, note.trail?.key);
  }
  const namedKeys = new Map(registry.allKeys().map((key) => [detailsOf(key)?.named?.[0], key]));
  return [...new Set([...askers.keys(), ...(survey.brief.isOfEverything ? tagsIn(registry) : [])])].flatMap((tag) =>
    registry.all('tags', tag).length === 0
      ? (askers.get(tag) ?? []).flatMap((asker) => ifEmpty(tag, asker, registry, namedKeys.get(tag)))
      : registry.isBound(tag)
        ? ifBoundBeside(tag, survey)
        : ifHooked(tag, registry),
  );
}

function tagsIn(registry: Registry | undefined): Key[] {
  return registry ? [...tagsIn(registry.parent), ...registry.tags.keys()] : [];
}

function ifEmpty(tag: Key, asker: Key | undefined, registry: Registry, namedKey: Key | undefined): Warning[] {
  const name = nameOf(tag);
  const though = registry.binding(tag)
    ? `${name} is bound as a key. Binding a key again replaces it`
    : namedKey && `${nameOf(namedKey)} is bound. A named key is under no tag`;
  const message = `tagged(${name}) is empty, though ${though}. To collect several values, use tag([A, B], ${name}).`;
  return though ? warning('EMPTY_TAG', asker ?? tag, message) : [];
}

/** Nothing is lost where the key leads to one of the tag's members, or to something that is made from all of them. */
function ifBoundBeside(tag: Key, survey: Survey): Warning[] {
  const { registry } = survey.planner;
  const binding = registry.binding(tag);
  const members = registry.all('tags', tag).map(unwrap);
  const chain: unknown[] = [tag, ...registry.chain(tag), binding?.target];
  if (binding === undefined || members.some((member) => chain.includes(isModifier(member) ? member.of : member))) {
    return [];
  }
  const nodes = new Set(survey.planner.cached(tag) && [survey.planner.cached(tag)!]);
  for (const node of nodes) {
    const note = survey.findings.notes.get(node);
    if (note?.reason === 'modifier' && note.modifier.of === tag) return [];
    for (const below of survey.below(node)) nodes.add(below);
  }
  const name = nameOf(tag);
  const message = `${name} is bound as a key, and is also a tag. tagged(${name}) does not include what is bound. To add that to the tag, use tag([${name}], ${name}). If it is the whole tag, bind it to tagged(${name}). If it is another thing, give it another key.`;
  return warning('BOUND_BESIDE_TAG', tag, message);
}

function ifHooked(tag: Key, registry: Registry): Warning[] {
  const events = ['extend', 'beforeResolving', 'resolving', 'afterResolving', 'disposing'] as const;
  const name = nameOf(tag);
  return events.flatMap((event) => {
    const message = `${event}(${name}, …) does nothing: ${name} is a tag, and is bound as no key. Call ${event}() for each key under the tag.`;
    return typeof tag !== 'function' && registry.hooksNaming(event, tag).length > 0
      ? warning('UNUSED_HOOK', tag, message)
      : [];
  });
}

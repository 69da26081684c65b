/** The decorated methods of classes, which something is presumably going to `call`. Its caller may pass any parameter. */
import { boundMethod } from '../container/calls.js';
import { type Class, type Name, isKey } from '../keys.js';
import { isClass } from '../metadata/classes.js';
import { declarationOf, membersOf, prototypeOf, staticList } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { type Signature, methodSignature, methodsOf, ownMethodsOf } from '../metadata/signature.js';
import { classDeclarationOf } from '../metadata/wrappers.js';
import type { Node } from '../plan/node.js';
import { titleOf } from '../planning/choices.js';
import { isProvided } from '../planning/implied.js';
import { planCall } from '../planning/injection.js';
import { type Planner, startTrail } from '../planning/planner.js';
import { probe } from '../probes.js';
import { classOfNode, constructedIn, foreignLibraryOf } from './class-warnings.js';
import type { Survey } from './survey.js';

/** Adds to a survey the decorated methods of these classes and, if `isDeep`, of every class that it constructs. */
export function surveyMethods(survey: Survey, classes: Iterable<Class>, isDeep: boolean): void {
  const seen = new Set<Class>();
  const constructed = (): Class[] => (isDeep ? constructedIn(survey.nodes).map(classOfNode) : []);
  let next = new Set([...classes, ...constructed()]);
  while (next.size > 0) {
    const calls = [...next].flatMap((type) => planMethods(survey, type));
    survey.findings.doubt = 'Ignore this if the caller of the method passes the value.';
    if (calls.length > 0) survey.explore(calls);
    for (const type of next) seen.add(type);
    // A method may need further classes.
    next = new Set(constructed().filter((type) => !seen.has(type)));
  }
  survey.findings.doubt = undefined;
}

function planMethods({ planner, findings }: Survey, subject: Class): Node[] {
  const isCalled = (name: Name): boolean => !boundMethod(planner.registry, [subject, name], prototypeOf(subject));
  return decoratedMethodsOf(subject)
    .filter(([, name]) => isCalled(name))
    .map(([owner, method, fn]) => {
      const consumer = { subject, method, signature: methodSignature(owner, method, fn) };
      findings.doubt = `Ignore this if the caller of ${titleOf(consumer)} passes the value.`;
      return planCall(consumer, startTrail(planner, subject), dataOf(consumer.signature, planner));
    });
}

function decoratedMethodsOf(type: Class): ReturnType<typeof methodsOf> {
  const ofInstances = methodsOf(type).filter(
    ([owner, name, fn]) =>
      probe(prototypeOf(type), name) === fn && membersOf(owner.constructor as Class, owner)?.methods?.has(name),
  );
  const statics = ownMethodsOf(type).filter(([, , fn]) => !isClass(fn) && declarationOf(fn) !== undefined);
  return [...ofInstances, ...statics];
}

/** As a caller would pass them: the parameters that nothing shows to be services, such as a string or an event. */
function dataOf({ length, injected, list, types, wired }: Signature, planner: Planner): Overrides | undefined {
  const isService = (type: unknown): boolean =>
    typeof type === 'function'
      ? isProvided(planner, type) ||
        (classDeclarationOf(type as Class) ?? staticList(type as Class) ?? foreignLibraryOf(type as Class)) !==
          undefined
      : isKey(type);
  const isNamed = (at: number): boolean => injected?.has(at) === true || at < (list?.length ?? 0);
  const positions = Array.from({ length }, (_, at) => at).filter(
    (at) => !isNamed(at) && !wired?.[at]?.abstract && !isService(types?.[at]),
  );
  return positions.length > 0 ? Object.fromEntries(positions.map((at) => [at, undefined])) : undefined;
}

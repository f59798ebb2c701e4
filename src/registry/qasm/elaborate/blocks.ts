import { checkNesting } from '../limits.js';
import type { Statement } from '../syntax/tree.js';
import type { Context, Flow } from './context.js';
import { Scope } from './scope.js';

export function nested(context: Context, at: number, changes: Partial<Context> = {}): Context {
  checkNesting(context.depth + 1, at);
  context.elaboration.budget.spend(1, at);
  return { ...context, scope: new Scope(context.scope), depth: context.depth + 1, ...changes };
}

export function runBlock(body: readonly Statement[], context: Context, changes?: Partial<Context>): Flow {
  return body[0] ? context.elaboration.execute(body, nested(context, body[0].at, changes)) : 'next';
}

/** Checks statements that do not run, once. */
export function checkBlock(body: readonly Statement[], context: Context): void {
  const { checked } = context.elaboration;
  if (!body[0] || checked.has(body[0])) return;
  checked.add(body[0]);
  runBlock(body, context, { isDead: true, operations: [], result: {} });
}

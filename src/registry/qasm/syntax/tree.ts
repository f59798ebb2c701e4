import type { Source } from '../sources.js';

export type Version = 2 | 3;

/** Offsets in the compilation's `Sources`. */
export interface Span {
  at: number;
  end: number;
}

export type Expression = Span &
  (
    | { kind: 'number'; value: number; isInteger: boolean }
    | { kind: 'name'; name: string }
    | { kind: 'operator'; operator: string; operands: Expression[] }
    | { kind: 'call'; name: string; operands: Expression[] }
    | { kind: 'cast'; type: Type; operand: Expression }
    | { kind: 'index'; target: Expression; index: Expression }
    /** `q[3]` as a gate's operand. Most of a large program is these, so each is one node and not three. */
    | { kind: 'element'; name: string; position: number }
    | { kind: 'range'; first?: Expression; step?: Expression; last?: Expression }
    | { kind: 'list'; items: Expression[] }
    | { kind: 'measure'; operand: Expression }
    /** A duration or an imaginary number, which no count depends on. */
    | { kind: 'opaque' }
  );

export interface Type {
  name: string;
  size: Expression | undefined;
  /** The type of an array's items. */
  item?: string;
}

export interface WrittenModifier {
  kind: 'inv' | 'pow' | 'ctrl' | 'negctrl';
  argument: Expression | undefined;
}

/** What a gate call and both forms of marker have in common. */
export interface Application extends Span {
  name: string;
  modifiers: readonly WrittenModifier[];
  angles: readonly Expression[];
  operands: readonly Expression[];
}

export interface Marker extends Application {
  kind: 'marker';
  range: string | undefined;
  /** Only a region has one. */
  body: Statement[] | undefined;
  /** True when it is the body of a branch or loop that has no braces. */
  isBare: boolean;
}

export type Statement =
  | Marker
  | (Application & { kind: 'apply' })
  | (Span &
      (
        | { kind: 'version' }
        | { kind: 'include'; file: string }
        | { kind: 'declare'; name: string; type: Type; role: string | undefined; value?: Expression }
        | { kind: 'alias'; name: string; value: Expression }
        | { kind: 'gate'; name: string; parameters: string[]; operands: string[]; body?: Statement[] }
        | {
            kind: 'def';
            name: string;
            parameters: { name: string; type: Type }[];
            result: Type | undefined;
            body: Statement[];
          }
        | { kind: 'extern' | 'defcal'; name: string }
        | { kind: 'assign'; target: Expression; value: Expression }
        | { kind: 'evaluate'; value: Expression }
        | { kind: 'reset' | 'barrier' | 'delay'; operands: Expression[] }
        | { kind: 'if'; condition: Expression; body: Statement[]; otherwise: Statement[] }
        | { kind: 'for'; name: string; type: Type | undefined; values: Expression; body: Statement[] }
        | { kind: 'while'; condition: Expression; body: Statement[] }
        | { kind: 'block' | 'box'; body: Statement[] }
        | { kind: 'break' | 'continue' | 'end' }
        | { kind: 'return'; value: Expression | undefined }
        /** A pragma, a calibration or another tool's annotation. */
        | { kind: 'directive' }
      ));

export type StatementOf<Kind extends Statement['kind']> = Statement & { kind: Kind };
export type ExpressionOf<Kind extends Expression['kind']> = Expression & { kind: Kind };

export interface Program {
  source: Source;
  /** As declared, or else as the text suggests. */
  version: Version;
  /** True when it has syntax that version 2 lacks, whatever it declares. */
  usesVersion3: boolean;
  statements: Statement[];
}

/** An element in its general form. */
export function asIndex({ name, position, at, end }: ExpressionOf<'element'>): ExpressionOf<'index'> {
  const nameEnd = at + name.length;
  const index: Expression = {
    kind: 'number',
    at: nameEnd + 1,
    end: end - 1,
    value: position,
    isInteger: true,
  };
  return { kind: 'index', at, end, target: { kind: 'name', at, end: nameEnd, name }, index };
}

/** Every statement, outer ones first. */
export function* walk(statements: readonly Statement[]): Generator<Statement> {
  const pending = statements.toReversed();
  for (let next = pending.pop(); next; next = pending.pop()) {
    yield next;
    if (next.kind === 'if') for (const inner of next.otherwise.toReversed()) pending.push(inner);
    if ('body' in next) for (const inner of next.body?.toReversed() ?? []) pending.push(inner);
  }
}

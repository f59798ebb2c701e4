import {
  OperationNodeTransformer,
  type KyselyPlugin,
  type PrimitiveValueListNode,
  type ValueNode,
} from 'kysely';

/** A noncharacter: Unicode sets it aside for a program's own use. */
const MARK = '\uffff';

function escape(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll(MARK, `${MARK}1`).replaceAll('\0', `${MARK}0`) : value;
}

function unescape(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll(`${MARK}0`, '\0').replaceAll(`${MARK}1`, MARK) : value;
}

class Escaper extends OperationNodeTransformer {
  protected override transformValue(node: ValueNode): ValueNode {
    return { ...node, value: escape(node.value) };
  }

  protected override transformPrimitiveValueList(node: PrimitiveValueListNode): PrimitiveValueListNode {
    return { ...node, values: node.values.map(escape) };
  }
}

/** PostgreSQL refuses text with a NUL in it, and callers can put one in any name or id. */
export function escapeNul(): KyselyPlugin {
  const escaper = new Escaper();
  return {
    transformQuery: ({ node, queryId }) => escaper.transformNode(node, queryId),
    transformResult: ({ result }) =>
      Promise.resolve({
        ...result,
        rows: result.rows.map((row) =>
          Object.fromEntries(Object.entries(row).map(([column, value]) => [column, unescape(value)])),
        ),
      }),
  };
}

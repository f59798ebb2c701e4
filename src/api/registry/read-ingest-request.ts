import { GatewayError } from '../../base/errors.js';
import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import { slugOf } from '../../registry/propose-labels.js';
import { description, exactVersion, tags } from '../../registry/tools/arguments.js';

const LOOKS_LIKE_QASM = /\bOPENQASM\s+\d|\bqreg\s|\bqubit\s*\[|"stdgates\.inc"/;

/** The arguments for `ingest_gadget` in a body that has `qasm`, or a `blob` with the source somewhere inside. */
export function readIngestRequest(body: JsonObject): JsonObject {
  const { blob, qasm_path: path, metadata, ...fields } = body;
  if (fields.qasm || !isJsonObject(blob)) {
    // Beside a manifest, metadata is only that.
    return (fields.manifest ?? fields.manifest_json)
      ? { ...fields, metadata }
      : { ...fields, manifest: metadata };
  }
  const qasm = typeof path === 'string' ? path.split('.').reduce<unknown>(childAt, blob) : findQasm(blob);
  if (typeof qasm !== 'string') {
    const problem =
      typeof path === 'string'
        ? `"blob" has no text at "${path}"`
        : '"blob" has no text that looks like OpenQASM';
    throw new GatewayError(`${problem}. Give its place as "qasm_path", such as "circuit.qasm".`, {
      status: 400,
      code: 'no_qasm',
      param: 'qasm_path',
    });
  }
  // A blob is free-form: its fields count only where they happen to fit.
  const labels = {
    name: typeof blob.name === 'string' ? slugOf(blob.name) : undefined,
    version: exactVersion.safeParse(blob.version).data,
    description: description.safeParse(blob.description).data,
    tags: tags.safeParse(blob.tags).data,
  };
  const manifest = { ...labels, ...(isJsonObject(metadata) ? metadata : {}) };
  return { ...fields, qasm, manifest, metadata: without(blob, qasm) };
}

export function inputModeOf({ qasm, metadata }: JsonObject): string {
  if (!qasm) return 'blob';
  return metadata ? 'qasm_with_metadata' : 'qasm_only';
}

function childAt(parent: unknown, key: string): unknown {
  return isList(parent) ? parent[Number(key)] : isJsonObject(parent) ? parent[key] : undefined;
}

/** A field that is named for it wins over a note that quotes some. */
function findQasm(blob: JsonObject): string | undefined {
  const texts = (value: unknown, key: string): { key: string; text: string }[] => {
    if (typeof value === 'string') return LOOKS_LIKE_QASM.test(value) ? [{ key, text: value }] : [];
    return typeof value === 'object' && value
      ? Object.entries(value).flatMap(([name, child]) => texts(child, name))
      : [];
  };
  const found = texts(blob, '');
  return (found.find(({ key }) => /qasm|circuit|code/i.test(key)) ?? found[0])?.text;
}

function without(blob: JsonObject, qasm: string): unknown {
  return JSON.parse(JSON.stringify(blob, (_key, value: unknown) => (value === qasm ? undefined : value)));
}

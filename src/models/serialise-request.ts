import type { RoundRequest } from './round.js';

const COMMA = 0x2c;
const END = ']}';

/** A request's JSON. The tools are most of it, and are only copied in. */
export function serialiseRequest({ fields, messages, tools }: RoundRequest): Buffer {
  const others = JSON.stringify(fields).slice(1, -1);
  const start = `{${others && `${others},`}"messages":${JSON.stringify(messages)}`;
  if (tools.length === 0) return Buffer.from(`${start}}`);

  const head = `${start},"tools":[`;
  let size = Buffer.byteLength(head) + tools.length - 1 + END.length;
  for (const { bytes } of tools) size += bytes.length;
  const body = Buffer.allocUnsafe(size);
  let at = body.write(head);
  for (const { bytes } of tools) {
    body.set(bytes, at);
    at += bytes.length;
    body[at++] = COMMA;
  }
  body.write(END, at - 1);
  return body;
}

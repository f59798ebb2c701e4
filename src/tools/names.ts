import { createHash } from 'node:crypto';

const MAX_LENGTH = 64;
const SAFE_NAME = /^[A-Za-z0-9_-]{1,64}$/;

export function qualify(server: string, tool: string): string {
  return `${server}__${tool}`;
}

/** A name that OpenAI accepts. It depends on nothing but the original, so it is stable. */
export function safeName(name: string): string {
  return SAFE_NAME.test(name) ? name : fingerprinted(name, name);
}

/** The readable part of `name`, with a hash of `identity` that keeps look-alikes apart. */
export function fingerprinted(name: string, identity: string): string {
  const hash = createHash('sha256').update(identity).digest('hex').slice(0, 8);
  return `${name.replace(/[^A-Za-z0-9_-]/g, '_').slice(0, MAX_LENGTH - hash.length - 1)}_${hash}`;
}

import { randomBytes } from 'node:crypto';

/** Nine letters and digits: the one form that every provider accepts. */
export function newCallId(): string {
  return randomBytes(5).toString('hex').slice(1);
}

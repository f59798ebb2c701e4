import { RegistryError } from '../../registry-error.js';
import type { SizeLimit } from '../sources/read-limited.js';

/** Its markdown can hold every figure in base64. */
export const OUTPUT_LIMIT: SizeLimit = { megabytes: 100, what: "MinerU's output" };

export class MineruError extends RegistryError {
  constructor(cause: string) {
    super(502, 'mineru_failed', `MinerU failed: ${cause}. Check "registry.papers.mineru".`);
  }
}

import { RegistryError } from '../../registry-error.js';

export interface SizeLimit {
  megabytes: number;
  /** The subject of the refusal, such as "The file". */
  what: string;
  /** The config key that raises the limit, if one does. */
  key?: string;
}

export const fileLimit = (megabytes: number): SizeLimit => ({
  megabytes,
  what: 'The file',
  key: 'registry.papers.max_file_mb',
});

export function checkSize(bytes: number, { megabytes, what, key }: SizeLimit): void {
  if (!(bytes > megabytes * 2 ** 20)) return;
  const message = `${what} is over the limit of ${megabytes} MB${key ? ` ("${key}")` : ''}.`;
  throw new RegistryError(413, 'too_large', message);
}

/** Stops reading as soon as the limit is passed, whatever size was announced. */
export async function readLimited(stream: AsyncIterable<Uint8Array>, limit: SizeLimit): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of stream) {
    checkSize((bytes += chunk.length), limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

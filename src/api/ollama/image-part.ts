import type { JsonObject } from '../../base/json.js';

/** By a file's first bytes, in hexadecimal. */
const MEDIA_TYPES: [RegExp, string][] = [
  [/^89504e47/, 'image/png'],
  [/^47494638/, 'image/gif'],
  [/^52494646.{8}57454250/, 'image/webp'],
  [/^424d/, 'image/bmp'],
  [/^(49492a00|4d4d002a)/, 'image/tiff'],
];

/** Ollama's images are bare base64, and OpenAI's name their media type. */
export function imagePart(image: string): JsonObject {
  const start = Buffer.from(image.slice(0, 24), 'base64').toString('hex');
  const type = MEDIA_TYPES.find(([signature]) => signature.test(start))?.[1] ?? 'image/jpeg';
  const url = image.startsWith('data:') ? image : `data:${type};base64,${image.replace(/[\r\n]/g, '')}`;
  return { type: 'image_url', image_url: { url } };
}

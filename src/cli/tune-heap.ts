import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const LARGE_HEAP_BYTES = 64 * 2 ** 20;
const LOOK_EVERY_MS = 500;

/**
 * Keeps V8 from taking memory that a gateway has no use for. Call what it returns once start-up is
 * over. Only the command does this: the library leaves its host's process alone.
 */
export function tuneHeap(): () => void {
  // Loading modules looks like heavy load to V8, which would take 30 MB for young objects.
  setFlagsFromString('--semi-space-growth-factor=1');

  // V8 lets a heap grow to four times what is alive. That saves work, and is cheap only while the heap is small.
  let wasLarge = false;
  setInterval(() => {
    const isLarge = getHeapStatistics().used_heap_size > LARGE_HEAP_BYTES;
    if (isLarge !== wasLarge) setFlagsFromString(`--heap-growing-percent=${isLarge ? 15 : 0}`);
    wasLarge = isLarge;
  }, LOOK_EVERY_MS).unref();

  return () => setFlagsFromString('--semi-space-growth-factor=2');
}

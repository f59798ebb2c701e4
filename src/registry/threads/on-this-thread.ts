import type { Tasks } from './serve-tasks.js';
import type { TaskRunner } from './task-threads.js';

/** For small inputs of our own, which are not worth a thread's memory. */
export function onThisThread<T extends Tasks>(tasks: T): TaskRunner<T> {
  return {
    run(task, input, signal): Promise<never> {
      signal.throwIfAborted();
      return Promise.resolve(tasks[task]?.(input) as never);
    },
  };
}

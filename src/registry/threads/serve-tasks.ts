import { RegistryError, toRefusal, type Refusal } from '../registry-error.js';

/** Functions of one argument. What goes in and comes out is copied between threads. */
export type Tasks = Record<string, (input: never) => unknown>;

export interface TaskRequest {
  task: string;
  input: unknown;
}

export type TaskReply = { value: unknown } | { refusal: Refusal };

/** The default export of a file that `TaskThreads` runs. */
export function serveTasks(tasks: Tasks): (request: TaskRequest) => Promise<TaskReply> {
  return async ({ task, input }) => {
    try {
      return { value: await tasks[task]?.(input as never) };
    } catch (error) {
      // An error that is copied to another thread loses its class and its fields.
      if (error instanceof RegistryError) return { refusal: toRefusal(error) };
      throw error;
    }
  };
}

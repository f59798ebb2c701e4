import { compile } from './qasm/compile.js';
import { describeGadget } from './qasm/describe-gadget.js';
import { drawGadget } from './qasm/draw-gadget.js';
import { findReferences } from './qasm/find-references.js';
import { unifiedDiff } from './unified-diff.js';
import { serveTasks } from './threads/serve-tasks.js';

export const tasks = { compile, describeGadget, drawGadget, findReferences, unifiedDiff };

export type CircuitTasks = typeof tasks;
export default serveTasks(tasks);

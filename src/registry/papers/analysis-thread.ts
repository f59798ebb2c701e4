import { serveTasks } from '../threads/serve-tasks.js';
import { analyze } from './analysis/analyze.js';

const tasks = { analyze };

export type AnalysisTasks = typeof tasks;
export default serveTasks(tasks);

// Sums the Jest result files in a folder into one line.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.argv[2];
const runs = readdirSync(folder).map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')));
const sum = (...keys) => runs.flatMap((run) => keys.map((key) => run[key])).reduce((a, b) => a + b, 0);

// A test file that cannot be loaded has no tests to fail, so it counts as one.
const failed = sum('numFailedTests', 'numRuntimeErrorTestSuites');
console.log(
  `${sum('numPassedTests')} passed, ${failed} failed, ${sum('numPendingTests', 'numTodoTests')} skipped`,
);

import { join } from 'node:path';
import { tempFolder } from '../support/files.js';
import { describeStore } from '../support/store-behaviours.js';

describe('on SQLite', () => describeStore(() => `file:${join(tempFolder(), 'store.db')}`));

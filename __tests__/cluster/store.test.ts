import { startPostgres } from '../support/postgres.js';
import { describeStore } from '../support/store-behaviours.js';

let postgres;

beforeAll(async () => {
  postgres = await startPostgres();
});

describe('on PostgreSQL', () => describeStore(() => postgres.newDatabase()));

import { readdirSync } from 'node:fs';
import { runToolspan } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';

test('the demo plays a mixed round, says that its model is scripted, and leaves nothing behind', async () => {
  const TMPDIR = tempFolder();
  const { output, exited } = await runToolspan([], {
    cwd: ROOT,
    env: { TMPDIR },
    program: [process.execPath, '--import', 'tsx', 'examples/demo.ts'],
  });

  expect({ code: await exited, stderr: output.stderr }).toEqual({ code: 0, stderr: '' });
  expect(output.stdout).toMatch(/Scripted: +the model/);
  expect(output.stdout).toContain('ran read_text_file on the MCP server "files"');
  expect(output.stdout.match(/is asked for \w+/g)).toEqual(['is asked for get_location']);
  expect(output.stdout).toContain('"You are in Porto, and your note says: Train to Lisbon at 09:40."');
  expect(readdirSync(TMPDIR).filter((name) => name.startsWith('toolspan'))).toEqual([]);
});

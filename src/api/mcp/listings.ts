import { perSnapshot } from '../../tools/snapshot.js';

// Tasks are not relayed, so no tool may announce that it runs as one.
export const listedTools = perSnapshot(({ entries }) =>
  entries.map(({ name, tool: { execution, ...tool } }) => ({ ...tool, name })),
);

export const listedPrompts = perSnapshot(({ prompts }) =>
  prompts.entries.map(({ name, prompt }) => ({ ...prompt, name })),
);

export const listedResources = perSnapshot(({ resources }) => resources.list());

export const listedTemplates = perSnapshot(({ resources }) => resources.templates());

export const mergedInstructions = perSnapshot(({ sources }) =>
  sources
    .flatMap(({ name, instructions }) => (instructions ? `# Server "${name}"\n\n${instructions}` : []))
    .join('\n\n'),
);

import type { ModelPreferences } from '@modelcontextprotocol/server';
import type { Config } from '../config/schema.js';

/**
 * The first hint that is part of a model's name narrows the choice. Of the rest, the one whose
 * scores are nearest to the given priorities wins, as in MCP-Bridge; a tie goes to the earlier.
 */
export function chooseSamplingModel(
  models: Config['sampling']['models'],
  preferences: ModelPreferences = {},
): string | undefined {
  const hinted = (preferences.hints ?? [])
    .map(({ name }) => models.filter(({ model }) => name && model.toLowerCase().includes(name.toLowerCase())))
    .find((matches) => matches.length > 0);
  const { intelligencePriority, speedPriority, costPriority } = preferences;
  return (hinted ?? models)
    .map(({ model, intelligence, speed, cost }) => ({
      model,
      distance: Math.hypot(
        gap(intelligence, intelligencePriority),
        gap(speed, speedPriority),
        gap(cost, costPriority),
      ),
    }))
    .sort((a, b) => a.distance - b.distance)[0]?.model;
}

function gap(score: number, priority: number | undefined): number {
  return priority === undefined ? 0 : score - priority;
}

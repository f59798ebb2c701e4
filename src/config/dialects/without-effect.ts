/** These load with a warning: their author expects something that Toolspan does not do. */
export const WITHOUT_EFFECT = {
  keys: ['ollama.contextLength'],
  serverKeys: ['sandboxEnabled'],
};

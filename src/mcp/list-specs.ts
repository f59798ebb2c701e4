import { isSpecType } from '@modelcontextprotocol/client';
import { MAX_JSON_DEPTH } from '../base/json-limits.js';
import type { Prompt, Resource, ResourceTemplate, Tool } from '../tools/source.js';
import { isDeeperThan } from './is-deeper-than.js';
import type { ListSpec } from './list-pages.js';
import { readTool } from './read-tool.js';
import { withoutNullFields } from './without-null-fields.js';

const validBy =
  <T>(isValid: (value: unknown) => value is T) =>
  (raw: unknown): T | undefined => {
    const item = isDeeperThan(raw, MAX_JSON_DEPTH) ? undefined : withoutNullFields(raw);
    return isValid(item) ? item : undefined;
  };

export const TOOLS: ListSpec<Tool> = {
  method: 'tools/list',
  field: 'tools',
  noun: 'tool',
  fault: 'has no name or is nested too deeply',
  read: readTool,
  keyOf: ({ name }) => name,
};

export const PROMPTS: ListSpec<Prompt> = {
  method: 'prompts/list',
  field: 'prompts',
  noun: 'prompt',
  fault: 'is not valid',
  read: validBy(isSpecType.Prompt),
  keyOf: ({ name }) => name,
};

export const RESOURCES: ListSpec<Resource> = {
  method: 'resources/list',
  field: 'resources',
  noun: 'resource',
  fault: 'is not valid',
  read: validBy(isSpecType.Resource),
  keyOf: ({ uri }) => uri,
};

export const TEMPLATES: ListSpec<ResourceTemplate> = {
  method: 'resources/templates/list',
  field: 'resourceTemplates',
  noun: 'template',
  fault: 'is not valid',
  read: validBy(isSpecType.ResourceTemplate),
  keyOf: ({ uriTemplate }) => uriTemplate,
};

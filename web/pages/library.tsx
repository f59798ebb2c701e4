import type { JSX } from 'preact';
import type { JsonObject } from '../../src/base/json.js';
import type { Library, Part } from '../../src/client/shapes.js';
import type { PageProps } from '../page.js';
import { Content } from '../parts/content.js';
import { Await } from '../parts/notices.js';
import { Picker } from '../parts/picker.js';
import { SchemaForm } from '../parts/schema-form.js';
import { fillTemplate, variablesOf } from '../uri-templates.js';
import { useLoad, type Loaded } from '../use-load.js';

const useLibrary = (client: PageProps['client']): Loaded<Library> =>
  useLoad(() => client.json<Library>('/console/api/library'), client);

export function Resources({ client, item }: PageProps): JSX.Element {
  const read = async (uri: string, args: JsonObject): Promise<JSX.Element[]> =>
    (await client.resource(fillTemplate(uri, args))).map((part) => <Content part={part} />);
  return (
    <Await loaded={useLibrary(client)}>
      {({ resources }) => (
        <Picker
          page="resources"
          items={resources}
          open={item}
          none="No server lists a resource."
          describe={({ name, uri }) => ({ id: uri, title: name, note: uri })}
        >
          {({ name, uri, description }) => (
            <>
              <h2>{name}</h2>
              <code>{uri}</code>
              <p class="prose">{description}</p>
              <SchemaForm
                schema={textFields(variablesOf(uri))}
                action="Read"
                run={(args) => read(uri, args)}
              />
            </>
          )}
        </Picker>
      )}
    </Await>
  );
}

export function Prompts({ client, item }: PageProps): JSX.Element {
  const get = async (name: string, body: JsonObject): Promise<JSX.Element[]> => {
    const { messages } = await client.json<{ messages: { role: string; content: Part }[] }>(
      `/mcp/prompts/${encodeURIComponent(name)}`,
      { body },
    );
    return messages.map(({ role, content }) => (
      <>
        <small>{role}</small>
        <Content part={content} />
      </>
    ));
  };
  return (
    <Await loaded={useLibrary(client)}>
      {({ prompts }) => (
        <Picker
          page="prompts"
          items={prompts}
          open={item}
          none="No server lists a prompt."
          describe={({ name, description = '' }) => ({ id: name, title: name, note: description })}
        >
          {({ name, description, arguments: fields = [] }) => (
            <>
              <h2>{name}</h2>
              <p class="prose">{description}</p>
              <SchemaForm schema={textFields(fields)} action="Get" run={(args) => get(name, args)} />
            </>
          )}
        </Picker>
      )}
    </Await>
  );
}

function textFields(fields: NonNullable<Library['prompts'][number]['arguments']>): JsonObject {
  return {
    properties: Object.fromEntries(
      fields.map(({ name, description }) => [name, { type: 'string', description }]),
    ),
    required: fields.filter(({ required }) => required).map(({ name }) => name),
  };
}

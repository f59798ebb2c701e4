import type { JSX } from 'preact';
import type { ToolResult } from '../../src/client/shapes.js';
import type { PageProps } from '../page.js';
import { Badge } from '../parts/badge.js';
import { Code, Content } from '../parts/content.js';
import { Await, Empty, Problem } from '../parts/notices.js';
import { Picker } from '../parts/picker.js';
import { SchemaForm } from '../parts/schema-form.js';
import { useLoad } from '../use-load.js';

export function Tools({ client, item }: PageProps): JSX.Element {
  return (
    <Await loaded={useLoad(() => client.tools(), client)}>
      {(tools) => (
        <Picker
          page="tools"
          items={tools}
          open={item}
          none="There are no tools. The Servers page may say why."
          describe={({ name, server, description = '' }) => ({
            id: name,
            title: name,
            note: `${server} · ${description}`,
          })}
        >
          {({ name, description, inputSchema, annotations }) => (
            <>
              <div class="row">
                <h2>{name}</h2>
                {annotations?.readOnlyHint && <Badge text="read-only" />}
              </div>
              <p class="prose">{description}</p>
              <SchemaForm
                schema={inputSchema}
                action="Run"
                run={async (args) => <Result result={await client.call(name, args)} />}
              />
            </>
          )}
        </Picker>
      )}
    </Await>
  );
}

function Result({ result: { content, structuredContent, isError } }: { result: ToolResult }): JSX.Element {
  const bare =
    structuredContent === undefined ? (
      <Empty>The tool returned nothing.</Empty>
    ) : (
      <Code text={JSON.stringify(structuredContent)} />
    );
  return (
    <>
      {isError && <Problem text="The tool reported an error." />}
      {content.length > 0 ? content.map((part) => <Content part={part} />) : bare}
    </>
  );
}

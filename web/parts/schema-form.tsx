import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { messageOf } from '../../src/base/errors.js';
import { isJsonObject, isList, tryParseJson, type JsonObject } from '../../src/base/json.js';
import { duration } from '../duration.js';
import { Problem } from './notices.js';

interface Field {
  name: string;
  schema: JsonObject;
  isRequired: boolean;
  /** The first type that it takes, other than null. */
  type: unknown;
  choices: unknown[] | undefined;
}

/** A form made from an object's JSON Schema, and what came of sending it. */
export function SchemaForm({
  schema,
  action,
  run,
}: {
  schema: JsonObject;
  action: string;
  run: (args: JsonObject) => Promise<ComponentChildren>;
}): JSX.Element {
  const [outcome, setOutcome] = useState<ComponentChildren>();
  const [isRunning, setRunning] = useState(false);
  const fields = fieldsOf(schema);

  const submit = async (form: FormData): Promise<void> => {
    const started = performance.now();
    setRunning(true);
    try {
      const given = fields
        .map((field, at) => [field, form.get(`field${at}`) as string] as const)
        .filter(([, text]) => text !== '');
      const result = await run(
        Object.fromEntries(given.map(([field, text]) => [field.name, valueOf(field, text)])),
      );
      setOutcome(
        <>
          {result}
          <small>{duration(performance.now() - started)}</small>
        </>,
      );
    } catch (error) {
      setOutcome(<Problem text={messageOf(error)} />);
    }
    setRunning(false);
  };
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    if (!isRunning) void submit(new FormData(event.currentTarget as HTMLFormElement));
  };

  return (
    <>
      <form class="card stack" onSubmit={onSubmit}>
        {fields.map((field, at) => (
          <Input field={field} name={`field${at}`} />
        ))}
        <button class="primary" aria-disabled={isRunning}>
          {isRunning ? 'Running…' : action}
        </button>
      </form>
      <div class="stack outcome" role="status">
        {outcome}
      </div>
    </>
  );
}

function Input({
  field: { name: label, schema, isRequired, type, choices },
  name,
}: {
  field: Field;
  name: string;
}): JSX.Element {
  const id = useId();
  const hint = schema.default === undefined ? '' : `Default: ${JSON.stringify(schema.default)}`;
  const common = { id, name, required: isRequired, 'aria-describedby': `${id}-about` };
  let control = (
    <textarea
      {...common}
      rows={1}
      spellcheck={false}
      placeholder={hint || (type === 'string' ? '' : 'JSON')}
    />
  );
  if (choices) {
    control = (
      <select {...common}>
        <option value="">{hint}</option>
        {choices.map((choice, at) => (
          <option value={at}>{typeof choice === 'string' ? choice : JSON.stringify(choice)}</option>
        ))}
      </select>
    );
  } else if (type === 'number' || type === 'integer') {
    control = <input {...common} type="number" step={type === 'integer' ? 1 : 'any'} placeholder={hint} />;
  }
  return (
    <div class="field">
      <span class="row">
        <label for={id}>{label}</label>
        {isRequired && <small>required</small>}
      </span>
      {control}
      <small id={`${id}-about`}>{typeof schema.description === 'string' && schema.description}</small>
    </div>
  );
}

function fieldsOf({ properties, required }: JsonObject): Field[] {
  return Object.entries(isJsonObject(properties) ? properties : {}).map(([name, raw]) => {
    const own = isJsonObject(raw) ? raw : {};
    const branch = isList(own.anyOf)
      ? own.anyOf.filter(isJsonObject).find(({ type }) => type !== 'null')
      : undefined;
    const schema = { ...branch, ...own };
    const type = [schema.type].flat().find((one) => one !== 'null');
    const choices = isList(schema.enum) ? schema.enum : type === 'boolean' ? [true, false] : undefined;
    return { name, schema, type, choices, isRequired: isList(required) && required.includes(name) };
  });
}

function valueOf({ name, type, choices }: Field, text: string): unknown {
  if (choices) return choices[Number(text)];
  if (type === 'string') return text;
  if (type === 'number' || type === 'integer') return Number(text);
  const value = tryParseJson(text);
  if (value === undefined && type !== undefined)
    throw new Error(`"${name}" must be JSON, such as ${type === 'array' ? '["a", "b"]' : '{"a": 1}'}.`);
  return value === undefined ? text : value;
}

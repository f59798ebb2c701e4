import { Command, InvalidArgumentError } from 'commander';
import { byUrl } from './contenders/by-url.js';
import { ABILITIES, type Ability } from './contenders/contender.js';
import { FLOOR, toolspan } from './contenders/own.js';
import { PEERS } from './contenders/peers.js';
import { statusOf } from './rig/proc.js';
import type { Plan } from './run-workloads.js';
import { WORKLOADS } from './workloads.js';

export interface Options extends Plan {
  modelPort?: number;
  json?: boolean;
  write?: boolean;
}

interface Flags extends Omit<Options, 'workloads' | 'contenders'> {
  only?: string[];
  contenders?: string[];
  nodeFlag?: string[];
  url?: string;
  key?: string;
  pid?: number;
  can: Ability[];
}

const namesFrom =
  (known: readonly string[]) =>
  (text: string): string[] => {
    const names = text.split(',');
    if (names.every((name) => known.includes(name))) return names;
    throw new InvalidArgumentError(`Choose from ${known.join(', ')}.`);
  };

const numberTo =
  (max: number, kind: 'number' | 'whole number' = 'number') =>
  (text: string): number => {
    const value = Number(text);
    if (value > 0 && value <= max && (kind === 'number' || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`Give a ${kind} above 0 and up to ${max}.`);
  };

function httpUrl(text: string): string {
  if (URL.canParse(text) && text.startsWith('http://')) return text;
  throw new InvalidArgumentError('Give a URL that starts with http://.');
}

function runningPid(text: string): number {
  if (statusOf(Number(text), 'Pid')) return Number(text);
  throw new InvalidArgumentError('No process has that id.');
}

export function readOptions(argv: string[]): Options {
  const workloadNames = [...new Set(WORKLOADS.flatMap(({ group, name }) => [group, name]))];
  const contenderNames = ['floor', 'toolspan', ...PEERS.map(({ name }) => name)];
  const command = new Command('npm run bench --')
    .description('Measures Toolspan beside its peers. See docs/performance.md.')
    .option('--only <names>', `workloads: ${workloadNames.join(', ')}`, namesFrom(workloadNames))
    .option('--contenders <names>', contenderNames.join(', '), namesFrom(contenderNames))
    .option('--warmup <seconds>', 'load before the first run', numberTo(300), 7)
    .option('--seconds <seconds>', 'length of a run', numberTo(300), 2)
    .option('--runs <count>', 'runs to take the median of', numberTo(99, 'whole number'), 3)
    .option('--node-flag <flag>', "for Toolspan's Node; repeats", (flag, flags: string[] = []) => [
      ...flags,
      flag,
    ])
    .option('--json', 'print JSON in place of tables')
    .option('--write', 'put the tables and the chart into docs/performance.md')
    .option('--url <url>', 'also measure the gateway that runs here', httpUrl)
    .option('--key <key>', 'its bearer key')
    .option('--pid <pid>', 'its process, for CPU time and memory', runningPid)
    .option('--can <abilities>', `what it does: ${ABILITIES.join(', ')}`, namesFrom(ABILITIES), ['chat'])
    .option('--model-port <port>', 'where it expects the scripted model', numberTo(65535, 'whole number'))
    .parse(argv);
  const { only, contenders, nodeFlag, url, key, pid, can, ...rest } = command.opts<Flags>();
  if (url && !rest.modelPort && (can.includes('chat') || can.includes('tools')))
    command.error('error: --url needs --model-port. Point that gateway at http://127.0.0.1:<port>/v1.');
  return {
    ...rest,
    workloads: WORKLOADS.filter(({ name, group }) => !only || only.includes(name) || only.includes(group)),
    contenders: [
      ...[FLOOR, toolspan(nodeFlag), ...PEERS].filter(({ name }) => contenders?.includes(name) ?? true),
      ...(url ? [byUrl({ url, key, pid, can })] : []),
    ],
  };
}

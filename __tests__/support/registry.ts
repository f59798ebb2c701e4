import type { ConfigInput } from '../../src/index.js';
import { startGateway } from './gateway.js';

export const program = (body: string, qubits = 2) =>
  `OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[${qubits}] q;\n${body}\n`;

/** A gateway whose registry is on, with its built-ins stored. */
export async function startRegistry(config: ConfigInput = {}) {
  const gateway = await startGateway({ registry: {}, ...config });
  return {
    ...gateway,
    /** Publishes `name@version`, which needs these gadgets in these ranges. */
    async publish(id: string, needs: Record<string, string> = {}, body = 'h q[0];') {
      const [name, version] = id.split('@');
      const depends_on = Object.entries(needs).map(([gadget, version_req]) => ({ gadget, version_req }));
      const response = await gateway.send('/ingest', {
        qasm: program(body),
        metadata: { name, version, depends_on },
      });
      if (response.status !== 200) throw new Error(response.text);
      return response.body;
    },
  };
}

export type TestRegistry = Awaited<ReturnType<typeof startRegistry>>;

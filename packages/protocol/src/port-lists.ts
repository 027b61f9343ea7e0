/** Lists of ports. Nearly all are empty or have one port. Those are shared, so a round need not build and compare them. */
import type { Port } from './cell.ts';

export const NO_PORTS: readonly Port[] = [];
const singlePorts: (readonly Port[])[] = [];

/** The list with one more port at its end. */
export function withPort(ports: readonly Port[], port: Port): readonly Port[] {
  return ports.length === 0 ? (singlePorts[port] ??= [port]) : [...ports, port];
}

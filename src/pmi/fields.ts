/** The bit fields of the PMI's registers, as their lowest bit and their width (§10.3). */

const FIELDS = {
  // FormatControl: table 10.10.
  ShiftAmount: [28, 4],
  PortSize: [3, 2],
  CacheMode: [2, 1],
  // The strobes: table 10.15.
  E1Time: [26, 6],
  E2Time: [20, 6],
  ActiveCode: [18, 2],
  // TimingControl: table 10.17.
  RASTime: [28, 4],
  RASEdgeTime: [22, 6],
  CASTime: [18, 4],
  PrechargeTime: [14, 4],
  BusReleaseTime: [10, 4],
  WaitEnable: [9, 1],
  // RefreshControl: table 10.18.
  RefreshInterval: [22, 10],
  RefreshTime: [18, 4],
  RASedge: [12, 6],
  DRAM: [8, 4],
} as const satisfies Record<string, readonly [shift: number, bits: number]>;

export type FieldName = keyof typeof FIELDS;

/** By PortSize (table 10.12). */
export const PORT_BITS = [64, 32, 16, 8] as const;

export function largest(name: FieldName): number {
  return (1 << FIELDS[name][1]) - 1;
}

export function field(register: number, name: FieldName): number {
  return (register >>> FIELDS[name][0]) & largest(name);
}

export function pack(values: Partial<Record<FieldName, number>>): number {
  let register = 0;
  for (const [name, value] of Object.entries(values)) {
    register |= value << FIELDS[name as FieldName][0];
  }
  return register;
}

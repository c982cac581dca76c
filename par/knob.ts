export function knob(name: string, value: number): number {
  return Number(globalThis.process?.env[`K_${name}`] ?? value);
}

import { ZERO } from '../netlist.js';
import { type Bit, type Logic, UNKNOWN } from './logic.js';
import type { ObjectBinding, ValueBinding } from './scope.js';

interface Write {
  readonly value: Bit;
  /** The condition under which the net is assigned at all. */
  readonly assigned: Bit;
  readonly blocking: boolean;
}

/** What a process has assigned so far, in terms of the nets that it reads. */
export class ProcessState {
  private readonly writes = new Map<Bit, Write>();
  private anyBlocking = false;
  /** The process's own copies of the module's integers. */
  readonly integers = new Map<ObjectBinding, ValueBinding>();

  constructor(private readonly logic: Logic) {}

  write(net: Bit, value: Bit, guard: Bit, blocking: boolean): void {
    const { logic } = this;
    const before = this.writes.get(net) ?? { value: UNKNOWN, assigned: ZERO };
    const assigned = logic.or(before.assigned, guard);
    this.writes.set(net, { value: logic.choose(guard, value, before.value), assigned, blocking });
    this.anyBlocking ||= blocking;
  }

  /** Some nets as the next statement sees them. */
  read(nets: readonly Bit[]): readonly Bit[] {
    return this.anyBlocking ? nets.map((net) => (this.writes.get(net)?.blocking ? this.result(net) : net)) : nets;
  }

  /** A target names the nets themselves, whatever has been assigned to them. */
  withoutWrites<T>(evaluateTarget: () => T): T {
    const { anyBlocking } = this;
    this.anyBlocking = false;
    const target = evaluateTarget();
    this.anyBlocking = anyBlocking;
    return target;
  }

  get assignedNets(): Bit[] {
    return [...this.writes.keys()];
  }

  /** A net keeps its value where it is not assigned, which is how a gate holds. */
  result(net: Bit): Bit {
    const write = this.writes.get(net);
    return write ? this.logic.choose(this.logic.simplify(write.assigned), write.value, net) : net;
  }
}

export { assembleFasm } from './bitstream/assemble.js';
export { decodeBitstream, encodeBitstream } from './bitstream/container.js';
export { dumpFasm } from './bitstream/dump.js';
export { type OpenOptions, openDesign } from './cli/api.js';
export { type ExploreOptions, explore, readSuite, type SlurmOptions, type Suite } from './cli/explore/explore.js';
export { type Viewer, type ViewOptions, view } from './cli/view/view.js';
export type { Architecture } from './fabric/architecture.js';
export { architectureJsonSchema, architectures, readArchitecture } from './fabric/architecture-file.js';
export type { Configuration } from './fabric/configuration.js';
export type { Fault } from './fabric/emulator/fault.js';
export type { RunOptions, RunResult } from './fabric/emulator/run.js';
export { exhaustiveVectors, randomVectors } from './fabric/emulator/stimulus.js';
export type { Mismatch, Row, RunReport } from './fabric/emulator/table.js';
export { exportVerilog } from './fabric/verilog.js';
export type { Channel, TokenStream, Vectors } from './netlist/channel.js';
export type { ConversionFigures } from './netlist/convert/convert.js';
export { DesignError, InputError, type Notice, type SourceLocation } from './netlist/errors.js';
export type { Netlist } from './netlist/netlist.js';
export { applyPasses, type PassOptions, type PassResult } from './netlist/passes/passes.js';
export { type ReadOptions, readDesign } from './netlist/read.js';
export type { SourceFile } from './netlist/source.js';
export { readVectors } from './netlist/vectors.js';
export type { Finding, Witness } from './netlist/witness.js';
export { type WriteOptions, type WriteResult, writeDesign } from './netlist/write/write.js';
export { exportBlif } from './par/blif.js';
export { type BuildOptions, type BuildReport, type BuildResult, build } from './par/build.js';
export { type Constraints, readConstraints, writeConstraints } from './par/constraints.js';
export type { OpenResult } from './par/convert.js';
export { analyseCycle, type CycleAnalysis } from './par/cycle/analysis.js';
export type { SweepRow } from './par/explore/outcome.js';
export type { PassAxis } from './par/explore/passes.js';
export type { Axis, SweptDesign } from './par/explore/sweep.js';
export {
  type Coverage,
  type FaultOptions,
  type FaultReport,
  type FaultResult,
  gradeFaults,
  type SeenFault,
  type UnseenFault,
} from './par/faults/grade.js';
export { type ReplayOptions, type ReplayResult, readFindings, replayWitness } from './par/replay.js';
export { run, runUnplaced, type UnplacedResult } from './par/run.js';
export { type CheckOptions, type CheckResult, check } from './par/verify.js';

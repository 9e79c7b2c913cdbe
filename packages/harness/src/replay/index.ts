export { type MachineReplayOptions, type MachineReplayReport, type ReplayMachine, replayOnMachine } from './machine.ts'
export { heapSizeFor, type Measurement, type MeasureOptions, measureScheme } from './measure.ts'
export { Replay, type ReplayOptions, type ReplayResult, type ReplayTarget, replay } from './replay.ts'

export type { ScenarioGeometry, ScenarioHeap, ScenarioMachine } from './machine.ts'
export {
  type MemgrindResult,
  runMemgrind,
  runScenarios,
  type Scenario,
  type ScenarioOptions,
  type ScenarioResult,
  scenarios,
} from './run.ts'

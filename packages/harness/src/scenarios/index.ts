export {
  type MemgrindResult,
  runMemgrind,
  runScenarios,
  type Scenario,
  type ScenarioOptions,
  type ScenarioResult,
  scenarios,
} from './run.ts'
export type { ScenarioGeometry, ScenarioHeap, ScenarioMachine } from './scenario.ts'

import { replayOnMachine, runScenarios } from '@mem/harness'
import { createMachine, type Geometry, type Machine, type PresetName, presets } from '@mem/machine'
import { count, plural } from '../../ui/format.ts'
import { read, type Source } from '../sources.ts'
import { type History, type Moment, Recorder } from './recorder.ts'

export interface MachineRequest {
  preset: string
  memory?: number
  /** Traces, each for a thread, or the number of a scenario. */
  work: Source[] | number
}

export interface MachineRun extends History {
  geometry: Geometry
  passed: boolean
  verdict: string
}

const REPORT_MS = 150
const MB = 2 ** 20

/** The preset as it comes or, if it has too many frames and slots to draw, at the size of the others. */
export function createDrawableMachine(name: string, memory?: number): Machine {
  const preset = name as PresetName
  const tooLarge = presets[preset].memory > 16 * MB
  return createMachine(tooLarge ? { preset, memory: memory ?? 8 * MB, swap: 16 * MB } : { preset, memory })
}

/** One run of a machine, recorded to its end. */
export class MachineJob {
  private recorder!: Recorder

  async run({ preset, memory, work }: MachineRequest, report: (events: number) => void): Promise<MachineRun> {
    let due = 0
    const create = (): Recorder['machine'] => {
      const machine = createDrawableMachine(preset, memory)
      this.recorder = new Recorder(machine, (time) => {
        if (performance.now() < due) return
        due = performance.now() + REPORT_MS
        report(time)
      })
      return machine
    }
    const result = typeof work === 'number' ? playScenario(create, work) : await playTraces(create, work)
    const history = this.recorder.finish()
    // Main is 0, and the traces' threads follow it.
    for (const thread of typeof work === 'number' ? [] : history.threads) {
      thread.name = (work as Source[])[thread.id - 1]?.name ?? thread.name
    }
    return { ...history, geometry: this.recorder.machine.geometry, ...result }
  }

  moment(index: number): Moment {
    return this.recorder.moments[index]
  }
}

type Result = Pick<MachineRun, 'passed' | 'verdict'>

function playScenario(create: () => Recorder['machine'], number: number): Result {
  // Some scenarios are played twice, from main and in a thread. The first is enough.
  const [{ passed, expected, observed }] = runScenarios(create, { only: [number] })
  return { passed, verdict: passed ? `Passed: ${observed}.` : `Failed: expected ${expected}; observed ${observed}.` }
}

async function playTraces(create: () => Recorder['machine'], sources: Source[]): Promise<Result> {
  const traces = await Promise.all(sources.map((source) => read(source, { kind: 'allocations' })))
  const machine = create()
  try {
    const { ok, threads } = replayOnMachine(machine, traces)
    const [ops, failed, corrupt] = (['ops', 'failedAllocations', 'corruptBytes'] as const).map((figure) =>
      threads.reduce((total, result) => total + result[figure], 0),
    )
    const problems = `${plural(failed, 'failed allocation')}, ${plural(corrupt, 'corrupt byte')}`
    return { passed: ok, verdict: `${count(ops)} ops, every byte verified: ${problems}.` }
  } finally {
    machine.close()
  }
}

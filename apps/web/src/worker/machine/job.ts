import { replayOnMachine, runScenarios } from '@mem/harness'
import { createMachine, type Machine, type MachineOptions, type PresetName, presets } from '@mem/machine'
import { count, plural } from '../../ui/format.ts'
import { read, type Source } from '../sources.ts'
import type { Outcome, Send, Settings, Work } from './messages.ts'
import { Recorder } from './recorder.ts'

const MB = 2 ** 20

/** The preset as it comes or, if it has too many frames and slots to draw, with the memory of the others and `swap`. */
function drawable(settings: Settings, swap: number): MachineOptions & { memory?: number } {
  const options = settings as MachineOptions & { memory?: number }
  const tooLarge = presets[settings.preset as PresetName].memory > 16 * MB
  return tooLarge ? { ...options, memory: settings.memory ?? 8 * MB, swap } : options
}

export function createDrawableMachine(settings: Settings): Machine {
  return createMachine(drawable(settings, 16 * MB))
}

/** Runs a machine, and sends its recording. */
export async function runMachine(settings: Settings, work: Work, send: Send): Promise<void> {
  if (typeof work === 'object' && 'module' in work) {
    // Other jobs start sooner without the rewriter.
    const { playProgram } = await import('./program.ts')
    return playProgram(drawable(settings, 32 * MB), work, send)
  }
  let recorder: Recorder | undefined
  // Main is 0, and the traces' threads follow it.
  const nameOf = (id: number): string | undefined => (typeof work === 'number' ? undefined : work[id - 1]?.name)
  const create = (): Machine => {
    const machine = createDrawableMachine(settings)
    // Some scenarios are played twice, from main and in a thread. The first is enough.
    recorder ??= new Recorder(machine, (progress) => send({ progress }), { nameOf })
    return machine
  }
  const outcome = typeof work === 'number' ? playScenario(create, work) : await playTraces(create, work)
  recorder?.finish()
  send({ outcome })
}

function playScenario(create: () => Machine, number: number): Outcome {
  const [{ passed, expected, observed }] = runScenarios(create, { only: [number] })
  return { passed, verdict: passed ? `Passed: ${observed}.` : `Failed: expected ${expected}; observed ${observed}.` }
}

async function playTraces(create: () => Machine, sources: Source[]): Promise<Outcome> {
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

/** The worker: the only place where the packages run. The page starts one for each job, and ends it to cancel. */
import { schemes } from '@mem/allocator'
import { pagePolicies, scenarios, type Trace } from '@mem/harness'
import { presets } from '@mem/machine'
import { expose, proxy } from 'comlink'
import { HeapJob } from './heap/job.ts'
import { createDrawableMachine, MachineJob } from './machine/job.ts'
import { PoliciesJob } from './policies.ts'
import { read, type TraceFile } from './sources.ts'

/** The names in the packages' own tables, so that a new part appears in the page by itself. */
export interface Catalogue {
  schemes: string[]
  policies: string[]
  presets: { name: string; summary: string; scenarios: { number: number; name: string }[] }[]
}

function scenariosOf(preset: string): { number: number; name: string }[] {
  const machine = createDrawableMachine(preset)
  const applying = scenarios.filter((scenario) => scenario.appliesTo(machine.geometry))
  machine.close()
  return applying.map(({ number, name }) => ({ number, name }))
}

const api = {
  heap: proxy(new HeapJob()),
  machine: proxy(new MachineJob()),
  policies: proxy(new PoliciesJob()),

  catalogue: (): Catalogue => ({
    schemes: Object.keys(schemes),
    policies: Object.keys(pagePolicies),
    presets: Object.values(presets).map(({ name, summary }) => ({ name, summary, scenarios: scenariosOf(name) })),
  }),

  /** Reads a file to its end, to learn its kind or what is wrong with it. */
  async examine(file: TraceFile): Promise<Pick<Trace, 'kind' | 'warnings'>> {
    const { kind, warnings } = await read(file)
    return { kind, warnings }
  },
}

export type Api = typeof api

expose(api)

/** The worker: the only place where the packages run. The page starts one for each job, and ends it to cancel. */
import { schemes } from '@mem/allocator'
import { pagePolicies, scenarios } from '@mem/harness'
import { presets } from '@mem/machine'
import { evictionPolicies } from '@mem/pager'
import { schedulingPolicies } from '@mem/threads'
import { expose, proxy } from 'comlink'
import { HeapJob } from './heap/job.ts'
import { createDrawableMachine, runMachine } from './machine/job.ts'
import { PoliciesJob } from './policies.ts'
import { blobOf, isModule, read, type Source, type TraceFile } from './sources.ts'

/** The names in the packages' own tables, so that a new part appears in the page by itself. */
export interface Catalogue {
  schemes: string[]
  policies: string[]
  evictionPolicies: string[]
  schedulingPolicies: string[]
  /** `eviction` is the preset's own policy, and is undefined where it leaves no choice. */
  presets: { name: string; summary: string; eviction?: string; scenarios: { number: number; name: string }[] }[]
}

function describePreset({ name, summary }: { name: string; summary: string }): Catalogue['presets'][number] {
  const { geometry, close } = createDrawableMachine({ preset: name })
  close()
  const applying = scenarios.filter((scenario) => scenario.appliesTo(geometry))
  return {
    name,
    summary,
    eviction: geometry.eviction,
    scenarios: applying.map(({ number, name }) => ({ number, name })),
  }
}

const api = {
  heap: proxy(new HeapJob()),
  policies: proxy(new PoliciesJob()),
  runMachine,

  catalogue: (): Catalogue => ({
    schemes: Object.keys(schemes),
    policies: Object.keys(pagePolicies),
    evictionPolicies: Object.keys(evictionPolicies),
    schedulingPolicies: Object.keys(schedulingPolicies),
    presets: Object.values(presets).map(describePreset),
  }),

  /** Reads a trace to its end, to learn its kind or what is wrong with it. A module is checked when it is run. */
  async examine(file: TraceFile): Promise<{ kind: Source['kind']; warnings: readonly string[] }> {
    const content = await blobOf(file)
    if (await isModule(file.name, content)) return { kind: 'program', warnings: [] }
    const { kind, warnings } = await read({ ...file, content })
    return { kind, warnings }
  },
}

export type Api = typeof api

expose(api)

/** What a scenario is, and what it needs of a machine. */
import type { Memory } from '@mem/allocator'
import type { Operation } from '@mem/threads'
import type { Filler } from './filler.ts'
import type { Layout } from './layout.ts'

/** What memgrind needs of a heap. A `Heap` has it, and so has a machine. */
export interface ScenarioHeap {
  readonly memory: Memory
  malloc(bytes: number): number
  free(pointer: number): void
}

/** The figures from which a machine's outcomes follow. */
export interface ScenarioGeometry {
  readonly preset: string
  readonly scheme: string
  readonly placement: 'any' | 'same' | 'front' | 'none'
  readonly pageSize: number
  readonly kernelBytes: number
  readonly userFrames: number
  readonly swapSlots: number
  readonly sharedPages: number
  readonly threadPages: number
  readonly maxThreads: number
  readonly align: number
  readonly headerSize: number
  readonly smallestBlock: number
}

/** The part of a machine of `@mem/machine` that the scenarios use. */
export interface ScenarioMachine extends ScenarioHeap {
  readonly geometry: ScenarioGeometry
  run<T>(main: () => Operation<T>): T
  shalloc(bytes: number): number
  stats(): { swapIns: number; heldPages: number; liveBlocks: number; kernelBytes: number }
  check(): void
  close(): void
}

export interface Outcome {
  passed: boolean
  expected: string
  observed: string
}

/** Where a scenario plays. */
export interface Stage {
  readonly machine: ScenarioMachine
  readonly layout: Layout
  readonly filler: Filler
  /** No loop that only repeats itself goes round more often than this. */
  readonly maxRounds: number
}

/** A program for a machine's thread. It passes if it returns the very words that `expect` gives. */
export interface Script {
  readonly name: string
  /** By default, to every machine that pages. */
  appliesTo?(geometry: ScenarioGeometry): boolean
  expect(stage: Stage): string
  play(stage: Stage): Operation<string>
}

export const MB = 2 ** 20

/** A number as people read it. */
export function figure(value: number): string {
  return value.toLocaleString('en-US')
}

/** Compares what `observe` says with `expected`. Whatever it throws is an observation too. */
export function judge(expected: string, observe: () => string): Outcome {
  try {
    const observed = observe()
    return { passed: observed === expected, expected, observed }
  } catch (error) {
    return { passed: false, expected, observed: String(error) }
  }
}

/** What the rewriter adds to a module's index spaces: imports, types and functions. */
import { Instruction } from '../binary/code.ts'
import type { Module } from '../binary/module.ts'
import { OP } from '../binary/opcodes.ts'
import { keyOf, type Signature, signature, type ValueType } from '../binary/types.ts'
import { Writer } from '../binary/writer.ts'

/** The module name under which the rewritten code imports the real memory and the calls below. */
export const PROCESSOR = 'mem:processor'

/** What the rewritten code asks of the host. Addresses and lengths arrive as signed numbers. */
export interface ProcessorCalls {
  /** Serves a TLB miss: the real address of an access, which may be in the bounce buffer. */
  miss(address: number, offset: number, size: number, mode: number): number
  /** Stores the bounce buffer where the last miss was. */
  writeBack(): void
  copy(target: number, source: number, length: number): void
  fill(target: number, value: number, length: number): void
  init(target: number, source: number, length: number, segment: number): void
  drop(segment: number): void
  grow(pages: number): number
  overflow(): void
  preempt(reason: number): void
  /** Throws again what has halted the program. */
  halt(): void
}

export const PROCESSOR_CALLS: Record<keyof ProcessorCalls, Signature> = {
  miss: signature('iiii:i'),
  writeBack: signature(':'),
  copy: signature('iii:'),
  fill: signature('iii:'),
  init: signature('iiii:'),
  drop: signature('i:'),
  grow: signature('i:i'),
  overflow: signature(':'),
  preempt: signature('i:'),
  halt: signature(':'),
}

const NAMES = Object.keys(PROCESSOR_CALLS)

export interface AddedFunction {
  readonly type: number
  readonly body: Uint8Array
}

/** The processor's calls follow the module's own imports, so every function that the module defines moves up. */
export class Additions {
  readonly types: Signature[]
  readonly functions: AddedFunction[] = []
  private readonly typeIndexes = new Map<string, number>()
  private readonly functionIndexes = new Map<number | string, number>()

  constructor(private readonly module: Module) {
    this.types = [...module.types]
  }

  /** The new index of one of the module's functions. */
  renumber(index: number): number {
    return index < this.module.importedFunctions ? index : index + NAMES.length
  }

  processorCall(name: keyof ProcessorCalls): number {
    return this.module.importedFunctions + NAMES.indexOf(name)
  }

  /** An instruction that calls the processor. Like every call that the rewriter makes, it has the new index. */
  call(name: keyof ProcessorCalls, start: number): Instruction {
    return new Instruction(OP.call, PROCESSOR_CALLS[name], this.processorCall(name), start)
  }

  typeIndex(type: Signature): number {
    const key = keyOf(type)
    let index = this.typeIndexes.get(key)
    if (index === undefined) {
      index = this.types.push(type) - 1
      this.typeIndexes.set(key, index)
    }
    return index
  }

  /** The index of the function that was added under `key`, if one was. */
  find(key: number | string): number | undefined {
    return this.functionIndexes.get(key)
  }

  /** Adds a function, whose `locals` follow its parameters, and returns its index. */
  add(key: number | string, type: Signature, locals: ValueType[], writeCode: (out: Writer) => void): number {
    const out = new Writer()
    out.vector(locals, (local) => out.byte(1).byte(local))
    writeCode(out)
    const index = this.module.functions.length + NAMES.length + this.functions.length
    this.functions.push({ type: this.typeIndex(type), body: out.byte(OP.end).written })
    this.functionIndexes.set(key, index)
    return index
  }
}

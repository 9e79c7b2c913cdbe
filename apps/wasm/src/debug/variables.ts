/**
 * The names of a program's static variables, by which its locks are reported. The section `mem.variables` is text,
 * with a line for each: its address and its size in hexadecimal, and its name.
 */
import { lastAtOrBefore } from './binary-search.ts'

export const VARIABLES_SECTION = 'mem.variables'

interface Variable {
  readonly address: number
  readonly size: number
  readonly name: string
}

export class Variables {
  private readonly variables: Variable[]

  constructor(customSections: ReadonlyMap<string, Uint8Array>) {
    const lines = new TextDecoder().decode(customSections.get(VARIABLES_SECTION)).matchAll(/^(\w+) (\w+) (\S+)$/gm)
    this.variables = [...lines].map(([, address, size, name]) => {
      return { address: Number.parseInt(address, 16), size: Number.parseInt(size, 16), name }
    })
  }

  /** Such as `forks`, or `forks+24` for what is 24 bytes into it. */
  nameAt(address: number): string | undefined {
    const { variables } = this
    const variable = variables[lastAtOrBefore(address, variables, (each) => each.address)]
    if (variable === undefined || address >= variable.address + variable.size) return undefined
    return address === variable.address ? variable.name : `${variable.name}+${address - variable.address}`
  }
}

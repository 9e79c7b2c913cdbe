import { closesLabel, dividesLabel, type Instruction, opensLabel } from './code.ts'
import { OP } from './opcodes.ts'
import { type ValueType, VOID } from './types.ts'

/** Follows the types on the operand stack through valid code. */
export class OperandStack {
  height = 0
  /** The height below which the innermost block may not reach. */
  base = 0
  private readonly types: ValueType[] = []
  private readonly outerBases: number[] = []

  typeAt(height: number): ValueType {
    return this.types[height]
  }

  /** The types from `base` to the top. */
  inBlock(): readonly ValueType[] {
    return this.height === this.base ? VOID.params : this.types.slice(this.base, this.height)
  }

  step({ op, type, label }: Instruction): void {
    if (op > OP.typedSelect) {
      this.height -= type.params.length
      this.push(type.results)
    } else if (op === OP.select || op === OP.typedSelect) this.height -= 2
    else if (opensLabel(op)) {
      if (op === OP.if) this.height--
      this.outerBases.push(this.base)
      this.base = this.height - type.params.length
    } else if (closesLabel(op)) {
      this.height = this.base
      this.base = this.outerBases.pop() ?? 0
      this.push((label as Instruction).type.results)
    } else if (dividesLabel(op)) {
      this.height = this.base
      this.push(op === OP.else ? (label as Instruction).type.params : type.results)
    } else {
      this.height -= type.params.length
      this.push(type.results)
    }
  }

  private push(types: readonly ValueType[]): void {
    for (let index = 0; index < types.length; index++) this.types[this.height++] = types[index]
  }
}

/**
 * A build step for the sake of hot paths. esbuild turns each top-level `const` into a `var`, which V8 must load on
 * every use, and even a `const` makes a function's bytecode longer, and so less likely to be inlined. This writes
 * the value of each numeric constant (an UPPER_CASE name) where it is used, and makes the others and classes `const`.
 */
import { runInNewContext } from 'node:vm'
import { transformSync } from 'esbuild'

const CONSTANT = /^var ([A-Z][A-Z\d_]*) = ([-+*/|&<>() \dA-Z_]+);\n/gm
const FIXED_BINDING = /^var (?=[A-Z][A-Z\d_]* = |\w+ = class\b)/gm

export function inlineConstants(code: string): string {
  const exported = new Set(/^export \{[^}]*\}/m.exec(code)?.[0].match(/\w+/g))
  const values: Record<string, number> = {}
  const rest = code.replace(CONSTANT, (declaration, name: string, expression: string) => {
    if (exported.has(name) || expression.match(/[A-Z_]\w*/g)?.some((used) => !(used in values))) return declaration
    const value: number = runInNewContext(expression, { ...values })
    if (!Number.isSafeInteger(value)) return declaration
    values[name] = value
    return ''
  })
  const define = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]))
  return transformSync(rest, { define }).code.replace(FIXED_BINDING, 'const ')
}

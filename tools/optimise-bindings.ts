/**
 * A build step for the sake of hot paths. In a bundle, every top-level name is a `var` or a `function`, either of
 * which could be assigned to, so V8 loads and checks it on each use. This rewrites a bundle in two ways:
 *
 * - A numeric constant (an UPPER_CASE name) is written out where it is used. That also shortens the bytecode,
 *   by whose length V8 decides what to inline.
 * - Functions, classes and the other constants become `const`. The functions move up, since they were hoisted.
 */
import { runInNewContext } from 'node:vm'
import { transformSync } from 'esbuild'
import ts from 'typescript'

const NUMERIC_CONSTANT = /^var ([A-Z][A-Z\d_]*) = ([-+*/|&<>() \dA-Z_]+);\n/gm
const FIXED_VARIABLE = /^var (?=[A-Z][A-Z\d_]* = |\w+ = class\b)/

export function optimiseBindings(bundle: string): string {
  return fixBindings(inlineNumbers(bundle))
}

function inlineNumbers(bundle: string): string {
  const exported = new Set(/^export \{[^}]*\}/m.exec(bundle)?.[0].match(/\w+/g))
  const values: Record<string, number> = {}
  const rest = bundle.replace(NUMERIC_CONSTANT, (declaration, name: string, expression: string) => {
    if (exported.has(name) || expression.match(/[A-Z_]\w*/g)?.some((used) => !(used in values))) return declaration
    const value: number = runInNewContext(expression, { ...values })
    if (!Number.isSafeInteger(value)) return declaration
    values[name] = value
    return ''
  })
  const define = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]))
  return transformSync(rest, { define }).code
}

function fixBindings(bundle: string): string {
  const file = ts.createSourceFile('bundle.js', bundle, ts.ScriptTarget.Latest)
  const opening = [bundle.match(/^#!.*/)?.[0] ?? '']
  const functions: string[] = []
  const others: string[] = []
  for (const statement of file.statements) {
    const text = statement.getText(file)
    if (ts.isImportDeclaration(statement) || text === '"use strict";') opening.push(text)
    else if (ts.isFunctionDeclaration(statement)) functions.push(`const ${statement.name?.text} = ${text};`)
    else others.push(text.replace(FIXED_VARIABLE, 'const '))
  }
  return `${[...opening, ...functions, ...others].join('\n').trimStart()}\n`
}

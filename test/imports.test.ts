/** The shape of the imports, read from the source. */
import { readFileSync } from 'node:fs'
import { posix } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { projectFiles, root } from './repo.ts'

/** What a file imports or exports from, types and `import()` included. */
function importsOf(path) {
  return ts.preProcessFile(readFileSync(root + path, 'utf8')).importedFiles.map(({ fileName }) => fileName)
}

/** A circle, as `a → b → a`, for each import that closes one. `graph` maps a file to those that it imports. */
function circlesIn(graph) {
  const circles = []
  const finished = new Set()
  function visit(file, path) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' → '))
    else if (!finished.has(file)) {
      for (const next of new Set(graph.get(file))) visit(next, [...path, file])
      finished.add(file)
    }
  }
  for (const file of graph.keys()) visit(file, [])
  return circles
}

test('a circle is found, and two ways to one file are none', () => {
  const diamond = { a: ['b', 'c'], b: ['d'], c: ['d'] }
  expect(circlesIn(new Map(Object.entries(diamond)))).toEqual([])
  expect(circlesIn(new Map(Object.entries({ ...diamond, d: ['b'] })))).toEqual(['b → d → b'])
})

test('no files import one another in a circle, types included', () => {
  const nearby = (path) =>
    importsOf(path)
      .filter((name) => name.startsWith('.'))
      .map((name) => posix.join(posix.dirname(path), name))
  const graph = new Map(projectFiles('*.ts', '*.mjs').map((path) => [path, nearby(path)]))
  expect(graph.get('packages/harness/src/node.ts')).toContain('packages/harness/src/traces/trace.ts')
  expect(circlesIn(graph)).toEqual([])
})

test('imports point one way, and the three core packages import no sibling, even in their tests', () => {
  const allowed = { harness: ['allocator', 'pager', 'threads'] }
  for (const path of projectFiles('packages/*.ts')) {
    const own = path.split('/')[1]
    const siblings = importsOf(path).flatMap((name) => /^@mem\/(\w+)/.exec(name)?.[1] ?? [])
    for (const name of siblings) expect([own, ...(allowed[own] ?? [])], path).toContain(name)
  }
})

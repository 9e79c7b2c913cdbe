/** The shape of the imports, read from the source. */
import { readFileSync } from 'node:fs'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { projectFiles, root } from './repo.ts'

/** What a file imports or exports from, types and `import()` included. */
function importsOf(path) {
  return ts.preProcessFile(readFileSync(root + path, 'utf8')).importedFiles.map(({ fileName }) => fileName)
}

test('imports point one way, and the three core packages import no sibling, even in their tests', () => {
  const allowed = { harness: ['allocator', 'pager', 'threads'] }
  for (const path of projectFiles('packages/*.ts')) {
    const own = path.split('/')[1]
    const siblings = importsOf(path).flatMap((name) => /^@mem\/(\w+)/.exec(name)?.[1] ?? [])
    for (const name of siblings) expect([own, ...(allowed[own] ?? [])], path).toContain(name)
  }
})

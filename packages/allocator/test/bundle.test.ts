import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { expect, test } from 'vitest'

test('a bundle of the build that imports only createHeap is at most 10.5 KB, and holds no other scheme', () => {
  const resolveDir = fileURLToPath(new URL('../dist', import.meta.url))
  const stdin = { contents: "export { createHeap } from './index.js'", resolveDir }
  const [{ text }] = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false }).outputFiles
  expect(gzipSync(text).length).toBeLessThanOrEqual(10_500)
  expect(text).toContain('"fast"')
  for (const word of [
    'quickFit',
    'tlsf',
    'compact',
    'firstFit',
    'doublyLinked',
    'pagePacked',
    'pageBlocks',
    'Atomics',
    'leaks',
  ]) {
    expect(text).not.toContain(word)
  }
})

import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { checkPart, partsOf } from '../../src/index.ts'

const root = new URL('../../../../', import.meta.url)
const folder = new URL('examples/components/', root)

test.each(['scheme', 'eviction', 'store', 'scheduling'])('the example %s passes its kit', async (kind) => {
  const parts = partsOf(await import(new URL(`${kind}.mjs`, folder).href))
  expect(parts).toHaveLength(1)
  expect(await checkPart(parts[0])).toMatchObject({ kind, name: parts[0].value.name, runs: 100 })
})

test('docs/components.md shows every example as it is', () => {
  const page = readFileSync(new URL('docs/components.md', root), 'utf8')
  const shown = [...page.matchAll(/^```js\n\/\/ file: (\S+)\n(.*?)^```$/gms)].map(([, name, code]) => [name, code])
  const files = readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')])
  expect(Object.fromEntries(shown)).toEqual(Object.fromEntries(files))
})

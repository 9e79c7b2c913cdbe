/**
 * Counts the distinct lines of a file of any size, in a fixed amount of RAM, and finds the commonest.
 *
 * Usage: node distinct-lines.mjs FILE [budget in MiB]
 */
import { open } from 'node:fs/promises'
import { createMap } from '@mem/collections'

const [path, budget = 64] = process.argv.slice(2)
if (path === undefined) {
  console.error('Usage: node distinct-lines.mjs FILE [budget in MiB]')
  process.exit(2)
}

const counts = createMap({ key: 'string', value: 'number', memory: Number(budget) * 2 ** 20 })
for await (const line of (await open(path)).readLines()) counts.update(line, (count) => (count ?? 0) + 1)

let [commonest, most] = ['', 0]
for (const [line, count] of counts) if (count > most) [commonest, most] = [line, count]

console.log(`${counts.size} distinct lines`)
if (most > 0) console.log(`${most} times: ${JSON.stringify(commonest)}`)
counts.close()

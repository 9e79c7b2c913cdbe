/** These run what is built, as a user's tools would find it. */
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { runInNewContext } from 'node:vm'
import { buildSync } from 'esbuild'
import { expect, test } from 'vitest'

const folder = fileURLToPath(new URL('..', import.meta.url))

const SWAP_AND_READ_BACK = `
  const machine = createMachine({ memory: 65536 })
  const intact = machine.run(function* () {
    const pointer = machine.malloc(2 ** 20)
    machine.memory.fill(pointer, 7, 2 ** 20)
    return machine.memory.getUint8(pointer) === 7 && machine.stats().swapIns > 0
  })`

/** The descriptor that the next file gets is the lowest free one, so it shows how many are open. */
const COUNTING_FILES = `
  const nextDescriptor = () => { const fd = fs.openSync('package.json'); fs.closeSync(fd); return fd }
  const descriptor = nextDescriptor()
  ${SWAP_AND_READ_BACK}
  const onDisk = fs.fstatSync(descriptor).size > 2 ** 19
  machine.close()
  console.log(JSON.stringify({ intact, onDisk, closed: nextDescriptor() === descriptor }))`

test.each([
  ['module', `import fs from 'node:fs'; import { createMachine } from '@mem/machine'`],
  ['commonjs', `const fs = require('node:fs'); const { createMachine } = require('@mem/machine')`],
])('under Node, as a %s, swap is a real file', (type, imports) => {
  const output = execFileSync(process.execPath, [`--input-type=${type}`, '-e', imports + COUNTING_FILES], {
    cwd: folder,
  })
  expect(JSON.parse(String(output))).toEqual({ intact: true, onDisk: true, closed: true })
})

test('a bundle for browsers needs nothing of Node, and swaps to memory', () => {
  const contents = `import { createMachine } from '@mem/machine'; ${SWAP_AND_READ_BACK}; report(intact)`
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: folder },
    bundle: true,
    platform: 'browser',
    tsconfigRaw: {},
    write: false,
  })
  const reports = []
  runInNewContext(outputFiles[0].text, { report: (value) => reports.push(value), performance })
  expect(reports).toEqual([true])
})

import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { createCaller } from './caller.ts'

/** Works in a new folder for one test. `files` maps a path to its text, or to `-> target` for a link; `$` is the folder. */
export function enterFolder(files) {
  const before = process.cwd()
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'mem-wasi-')))
  process.chdir(root)
  onTestFinished(() => {
    process.chdir(before)
    fs.rmSync(root, { recursive: true })
  })
  for (const [path, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(path), { recursive: true })
    if (text.startsWith('-> ')) fs.symlinkSync(text.slice(3).replace('$', root), path)
    else fs.writeFileSync(path, text)
  }
  return root
}

/** A caller that is given `dirs`, and is closed after the test. */
export function give(...dirs) {
  const caller = createCaller({ dirs })
  onTestFinished(caller.close)
  return caller
}

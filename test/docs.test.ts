/**
 * Runs every `js` and `ts` block of every page as a module of its own, against the builds.
 *
 * - Each also type-checks under `strict`, as TypeScript; a `// file:` block does as JavaScript.
 * - `console.log(x) // → text` asserts that line of output.
 * - A block that opens with `// file: name.mjs` is written beside the page's other blocks, and is not run itself.
 */
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { transformSync } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { execute, LIBRARIES, projectFiles, root, temporaryFolders, tool } from './repo.ts'

const newFolder = temporaryFolders()
const read = (page) => readFileSync(join(root, page), 'utf8')

function blocksOf(text) {
  return [...text.matchAll(/^```(js|ts)\n(.*?)^```$/gms)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split('\n').length,
    file: /^\/\/ file: (\S+)/.exec(code)?.[1],
  }))
}

/** A folder in which the libraries are installed, with the examples and the page's files in it. */
function projectWith(blocks) {
  const folder = newFolder()
  mkdirSync(join(folder, 'node_modules/@mem'), { recursive: true })
  for (const library of LIBRARIES) {
    symlinkSync(join(root, library), join(folder, 'node_modules/@mem', basename(library)), 'junction')
  }
  symlinkSync(join(root, 'examples'), join(folder, 'examples'), 'junction')
  for (const { file, code } of blocks) if (file) writeFileSync(join(folder, file), code)
  return folder
}

/** The lines of `expected` that are left once each has been found, in order, in `output`. */
function missingLines(expected, output) {
  const missing = [...expected]
  for (const line of output.split('\n')) if (line.trim() === missing[0]) missing.shift()
  return missing
}

const prose = (text) => text.replace(/^```.*?^```$/gms, '')

function anchorsOf(text) {
  return [...prose(text).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  )
}

function isBroken(page, link) {
  const [path, anchor] = link.split('#')
  const target = path === '' ? page : join(dirname(page), path)
  return !existsSync(join(root, target)) || (anchor !== undefined && !anchorsOf(read(target)).includes(anchor))
}

const pages = projectFiles('*.md')

for (const page of pages) {
  const blocks = blocksOf(read(page))
  const examples = blocks.filter(({ file }) => !file)
  if (examples.length === 0) continue
  describe(page, () => {
    for (const { language, code, line } of examples) {
      test(`the example at line ${line} runs, and prints what it says`, async () => {
        const folder = projectWith(blocks)
        const source = transformSync(code, { loader: 'ts', target: 'node20' }).code
        writeFileSync(join(folder, 'example.mjs'), language === 'ts' ? source : code)
        const env = { ...process.env, FORCE_COLOR: '0' }
        const output = await execute(process.execPath, ['example.mjs'], folder, { env })
        const expected = [...code.matchAll(/\/\/ → (.*)$/gm)].map(([, text]) => text.trim())
        expect(missingLines(expected, output), output).toEqual([])
      })
    }
  })
}

test('every example type-checks under strict TypeScript', async () => {
  const project = projectWith([])
  symlinkSync(join(root, 'node_modules/@types'), join(project, 'node_modules/@types'), 'junction')
  const files = pages.flatMap((page) =>
    blocksOf(read(page))
      .filter(({ file }) => !file || /\.[cm]?[jt]s$/.test(file))
      .map(({ code, line, file = `${line}.mts` }) => {
        mkdirSync(join(project, page), { recursive: true })
        // The blank lines make an error's line that of the page.
        writeFileSync(join(project, page, file), '\n'.repeat(line) + code)
        return join(page, file)
      }),
  )
  expect(files.length).toBeGreaterThan(0)
  const compilerOptions = {
    strict: true,
    checkJs: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'esnext',
    types: ['node'],
  }
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }))
  expect(await execute(tool('tsc'), ['--pretty', 'false'], project)).toBe('')
})

test('every link between pages leads somewhere', () => {
  const links = pages.flatMap((page) =>
    [...prose(read(page)).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link]) => ({ page, link })),
  )
  expect(links.length).toBeGreaterThan(0)
  expect(links.filter(({ page, link }) => isBroken(page, link))).toEqual([])
})

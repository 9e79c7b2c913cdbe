/** What is done with a copy of the repository: installing from git, and versioning. */
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { env, expectWorkingCommand } from './packed.ts'
import { execute, PUBLISHED, projectFiles, readJson, root, temporaryFolders, tool } from './repo.ts'

const newFolder = temporaryFolders()

/** A new repository that holds the working tree. */
async function copyOfRepository() {
  const copy = newFolder()
  for (const path of projectFiles()) cpSync(join(root, path), join(copy, path))
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
  for (const args of [
    ['init', '-b', 'main'],
    ['add', '.'],
    [...identity, 'commit', '-m', 'Copy'],
  ])
    await execute('git', args, copy)
  return copy
}

const INSTALL_MS = 900_000

test('npm install git+file://… gives the command', { timeout: INSTALL_MS }, async () => {
  const project = newFolder()
  writeFileSync(join(project, 'package.json'), '{}')
  const source = `git+${pathToFileURL(await copyOfRepository())}`
  await execute('npm', ['install', '--no-audit', source], project, { env, timeout: INSTALL_MS })
  await expectWorkingCommand(project)
})

test('every changeset opens with the packages that it bumps', () => {
  for (const path of projectFiles('.changeset/*.md')) {
    expect(readFileSync(join(root, path), 'utf8'), path).toMatch(
      /^---\n(?:["']@mem\/\w+["']: (?:major|minor|patch)\n)+---\n/,
    )
  }
})

test('changeset version bumps one package and its dependants alone', async () => {
  const copy = await copyOfRepository()
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction')
  for (const name of readdirSync(join(copy, '.changeset')))
    if (name.endsWith('.md')) rmSync(join(copy, '.changeset', name))
  writeFileSync(join(copy, '.changeset/trial.md'), '---\n"@mem/pager": minor\n---\n\nA trial.\n')
  await execute(tool('changeset'), ['version'], copy)
  const bumped = PUBLISHED.filter(
    (folder) => readJson(copy, folder, 'package.json').version !== readJson(root, folder, 'package.json').version,
  )
  expect(bumped).toEqual(['packages/pager', 'packages/harness', 'apps/machine', 'apps/collections', 'apps/wasm'])
})

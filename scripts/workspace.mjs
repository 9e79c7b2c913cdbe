/** Installs and builds the workspace with nothing but Node and npm: pnpm is run through npx. */
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('..', import.meta.url))

/** Set for everything that these scripts start, so that `prepare` can tell that it would be starting itself. */
export const NESTED = 'MEM_WORKSPACE_SCRIPT'

/** @param {string} path */
const read = (path) => (existsSync(join(root, path)) ? readFileSync(join(root, path), 'utf8') : undefined)

/**
 * Runs pnpm at the root, and ends this process if it fails. A quiet run shows its output only then.
 * @param {string[]} args
 * @param {{ quiet?: boolean }} [options]
 */
export function pnpm(args, { quiet = false } = {}) {
  const { packageManager } = JSON.parse(read('package.json') ?? '')
  const { status, error, stdout, stderr } = spawnSync('npx', ['--yes', '--prefer-offline', packageManager, ...args], {
    cwd: root,
    env: { ...process.env, [NESTED]: '1', TURBO_TELEMETRY_DISABLED: '1', npm_config_update_notifier: 'false' },
    stdio: quiet ? ['ignore', 'pipe', 'pipe'] : 'inherit',
    encoding: 'utf8',
    maxBuffer: Number.POSITIVE_INFINITY,
    // On Windows, npx is a batch file.
    shell: process.platform === 'win32',
  })
  if (status === 0) return
  console.error(`${stdout ?? ''}${stderr ?? ''}pnpm ${args.join(' ')} failed${error ? `: ${error.message}` : ''}`)
  process.exit(status ?? 1)
}

/** Ends this process on a Node that is too old for the build tools. pnpm would leave their native parts out. */
function checkNode() {
  const [major, minor] = process.versions.node.split('.').map(Number)
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return
  console.error(
    `Building needs Node 20.19 or a later 20, or Node 22.12 or later. This is Node ${process.versions.node}.`,
  )
  process.exit(1)
}

/** Which packages pnpm installs depends on these, so the file records them. */
const INSTALLED_FOR = 'node_modules/.installed-for'

/** Installs the dependencies, unless they are in place for this lockfile and this Node. */
export function install() {
  checkNode()
  const host = `${process.version} ${process.platform} ${process.arch}\n`
  if (read(INSTALLED_FOR) === host && read('node_modules/.pnpm/lock.yaml') === read('pnpm-lock.yaml')) return
  console.error('Installing dependencies…')
  const flags = ['--frozen-lockfile', '--ignore-scripts', '--prod=false', '--config.confirmModulesPurge=false']
  pnpm(['install', ...flags], { quiet: true })
  writeFileSync(join(root, INSTALLED_FOR), host)
}

/**
 * Builds what has changed: everything, or the packages that these filters of turbo's choose. Progress goes to standard error, so
 * that a command's own output can be piped.
 * @param {string[]} packages
 */
export function build(...packages) {
  if (!existsSync(join(root, 'apps/cli/dist'))) console.error('Building…')
  const filters = packages.map((name) => `--filter=${name}`)
  pnpm(['exec', 'turbo', 'run', 'build', '--output-logs=errors-only', ...filters], { quiet: true })
}

/** Installs and builds the workspace with nothing but Node and npm: pnpm is run through npx. */
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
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

/** Installs the dependencies, unless pnpm's copy of the lockfile shows that they are in place. */
export function install() {
  if (read('node_modules/.pnpm/lock.yaml') === read('pnpm-lock.yaml')) return
  console.error('Installing dependencies…')
  const flags = ['--frozen-lockfile', '--ignore-scripts', '--prod=false', '--config.confirmModulesPurge=false']
  pnpm(['install', ...flags], { quiet: true })
}

/**
 * Builds what has changed: everything, or these packages and what they need. Progress goes to standard error, so
 * that a command's own output can be piped.
 * @param {string[]} packages
 */
export function build(...packages) {
  if (!existsSync(join(root, 'apps/cli/dist'))) console.error('Building…')
  const filters = packages.map((name) => `--filter=${name}`)
  pnpm(['exec', 'turbo', 'run', 'build', '--output-logs=errors-only', ...filters], { quiet: true })
}

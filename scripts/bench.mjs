/** `npm run bench [-- NAME…]`: installs, builds, and runs every benchmark, or the named ones, one at a time. */
import { build, install, pnpm } from './workspace.mjs'

install()
build()
pnpm(['--recursive', '--workspace-concurrency=1', '--silent', 'run', 'bench', ...process.argv.slice(2)])

/** `npm test [-- FILTER]`: installs, builds, lints, type-checks and tests. Arguments go to vitest. */
import { build, install, pnpm } from './workspace.mjs'

install()
build()
pnpm(['run', 'lint'])
pnpm(['run', 'typecheck'])
const reporters = ['--reporter=default', '--reporter=json', '--outputFile.json=.test-report.json']
pnpm(['exec', 'vitest', 'run', ...reporters, ...process.argv.slice(2)])

/** Builds the `mem` command when the repository is installed as a package, from git or from a folder. */
import { build, install, NESTED } from './workspace.mjs'

// Installing runs `prepare`, and `prepare` installs.
if (process.env[NESTED] === undefined) {
  install()
  build('@mem/cli')
}

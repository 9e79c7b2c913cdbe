/** `npm run build`: installs, and builds every package. */
import { build, install } from './workspace.mjs'

install()
build()

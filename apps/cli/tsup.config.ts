/** Three bundles with no runtime dependency, and beside them the traces, the C runtime, the viewer and the notices. */
import { cpSync, existsSync } from 'node:fs'
import { defineConfig } from 'tsup'
import { keepConstants } from '../../tools/tsup.ts'
import { writeNotices } from './notices.ts'

const VIEWER = '../web'

export default defineConfig({
  entry: ['src/mem.ts', 'src/command.ts', 'src/runner.ts'],
  format: 'esm',
  target: 'node20',
  clean: true,
  splitting: false,
  noExternal: [/./],
  removeNodeProtocol: false,
  // Bundled CommonJS packages `require` Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'\nconst require = requireFrom(import.meta.url)",
  },
  plugins: [keepConstants],
  esbuildPlugins: [writeNotices('dist/THIRD-PARTY-NOTICES.txt', VIEWER)],
  async onSuccess() {
    cpSync('../../packages/harness/traces', 'dist/traces', { recursive: true })
    cpSync('../wasm/runtime', 'dist/runtime', { recursive: true })
    if (existsSync(`${VIEWER}/dist`)) cpSync(`${VIEWER}/dist`, 'dist/web', { recursive: true })
    else console.warn('@mem/web is not built, so this build has no `mem view`')
  },
})

/** The test settings that every package shares. `@mem/*` resolves to source, as it does for the type checker. */
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import type { ViteUserConfig } from 'vitest/config'

const root = new URL('../', import.meta.url)
const tsconfig = readFileSync(new URL('tsconfig.base.json', root), 'utf8').replace(/^\s*\/\/.*$/gm, '')
const paths: Record<string, string[]> = JSON.parse(tsconfig).compilerOptions.paths

const alias = Object.entries(paths).map(([name, [source]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(source, root)),
}))

const config: ViteUserConfig = {
  resolve: { alias },
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 120_000 },
}

export default config

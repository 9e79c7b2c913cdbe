import { defineConfig } from 'vitest/config'
import shared from './tools/vitest.ts'

export default defineConfig({
  test: { projects: ['packages/*', 'apps/*', { ...shared, test: { ...shared.test, name: 'repo' } }] },
})

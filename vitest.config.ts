import { defineConfig } from 'vitest/config'
import shared from './tools/vitest.ts'

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: ['packages/*', 'apps/*', { ...shared, test: { ...shared.test, name: 'repo' } }],
  },
})

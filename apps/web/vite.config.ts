import { fileURLToPath } from 'node:url'
import { defineConfig, type Plugin } from 'vite'
import shared from '../../tools/vitest.ts'

/** Forbids the built page to fetch from outside, wherever it is hosted. The dev server needs inline styles. */
const contentPolicy: Plugin = {
  name: 'content-policy',
  apply: 'build',
  transformIndexHtml: () => [
    { tag: 'meta', attrs: { 'http-equiv': 'Content-Security-Policy', content: "default-src 'self'" } },
  ],
}

const browserMachine = fileURLToPath(new URL('../machine/src/browser.ts', import.meta.url))

export default defineConfig({
  base: './',
  plugins: [contentPolicy],
  resolve: {
    alias: [{ find: '@mem/machine', replacement: browserMachine }, shared.resolve?.alias ?? []].flat() as never,
  },
  worker: { format: 'es' },
  build: { assetsInlineLimit: 0, license: { fileName: 'licenses.md' } },
})

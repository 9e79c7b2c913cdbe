import { fileURLToPath } from 'node:url'
import { defineConfig, type Plugin } from 'vite'
import shared from '../../tools/vitest.ts'

const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'"

/** Forbids the built page to fetch from outside, wherever it is hosted. The dev server needs inline styles. */
const contentPolicy: Plugin = {
  name: 'content-policy',
  apply: 'build',
  transformIndexHtml: () => [{ tag: 'meta', attrs: { 'http-equiv': 'Content-Security-Policy', content: POLICY } }],
}

const browserEntries = ['machine', 'wasm'].map((name) => ({
  find: `@mem/${name}`,
  replacement: fileURLToPath(new URL(`../${name}/src/browser.ts`, import.meta.url)),
}))

export default defineConfig({
  base: './',
  plugins: [contentPolicy],
  resolve: {
    alias: [browserEntries, shared.resolve?.alias ?? []].flat() as never,
  },
  worker: { format: 'es' },
  build: { assetsInlineLimit: 0, license: { fileName: 'licenses.md' } },
})

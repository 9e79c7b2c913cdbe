/** The licences of the packages inside the bundle and the viewer, which ask to travel with their code. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Options } from 'tsup'

type Plugin = NonNullable<Options['esbuildPlugins']>[number]

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/

function manifestOf(folder: string): { name: string; version: string; dependencies?: Record<string, string> } {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
}

function noticeOf(folder: string): string {
  const { name, version } = manifestOf(folder)
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry))
  if (!file) throw new Error(`${name} is bundled, and has no licence file`)
  return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`
}

/** Writes the notices of every package that esbuild read, and of the dependencies of the app in `viewer`. */
export function writeNotices(path: string, viewer: string): Plugin {
  return {
    name: 'write-notices',
    setup(build) {
      build.initialOptions.metafile = true
      build.onEnd(({ metafile }) => {
        const bundled = Object.keys(metafile?.inputs ?? {}).flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? [])
        const inViewer = Object.keys(manifestOf(viewer).dependencies ?? {})
          .filter((name) => !name.startsWith('@mem/'))
          .map((name) => join(viewer, 'node_modules', name))
        const notices = [...new Set([...bundled, ...inViewer])].map(noticeOf).sort()
        mkdirSync(dirname(path), { recursive: true })
        writeFileSync(path, notices.join(`\n${'-'.repeat(80)}\n\n`))
      })
    },
  }
}

/** Finds the user's `file:line` in a stack trace, in V8's format or in that of Firefox and Safari. */

const DEEPEST = 24
/** `at name (file:1:2)`, `at file:1:2` or `name@file:1:2`. */
const SITE = /^(?:\s+at (?:async )?(?:.*? \()?|[^@\s]*@)(.+):(\d+):\d+\)?$/

interface Site {
  readonly text: string
  readonly file: string
  readonly line: string
}

/** The stack of the caller. It is turned into text only if it is read. */
export function captureStack(): Error {
  const limit = Reflect.get(Error, 'stackTraceLimit')
  Reflect.set(Error, 'stackTraceLimit', DEEPEST)
  const stack = new Error()
  Reflect.set(Error, 'stackTraceLimit', limit)
  return stack
}

/**
 * The first place in the stack of `error` that lies outside this package, and within the thread. Where the package
 * shares its file with the user's code, as in a bundle, that is taken to be `depth` calls down.
 */
export function locationIn(error: Error, depth: number): string | undefined {
  const sites = sitesOf(error)
  const start = sites.findIndex(({ text }) => /\b(advance|advanceSlowly|begin|unwind)\b/.test(text) && isOwn(text))
  const inThread = start < 0 ? sites : sites.slice(0, start)
  const bundled = sites.every(({ file }) => isOwn(file))
  const site = bundled ? inThread[depth] : inThread.find(({ file }) => !isOwn(file))
  return site && `${pathOf(site.file)}:${site.line}`
}

let ownPrefix: string | undefined

/** Whether `text` names a file of this package: its folder of sources, or the one file that it is built into. */
function isOwn(text: string): boolean {
  ownPrefix ??= sitesOf(captureStack())[0]?.file.replace(/explore[/\\]location\.ts$/, '') ?? ''
  return text.includes(ownPrefix)
}

function sitesOf({ stack }: Error): Site[] {
  return String(stack)
    .split('\n')
    .flatMap((text) => {
      const [, file, line] = SITE.exec(text) ?? []
      return file === undefined || file.startsWith('node:') ? [] : [{ text, file, line }]
    })
}

function pathOf(file: string): string {
  return file.startsWith('file://') ? decodeURIComponent(new URL(file).pathname) : file
}

/** Where a call was made. */

/** A site as it was given, or a stack to find it in. Reading a stack is slow, so that waits until it is reported. */
export type Site = string | { stack?: string }

// biome-ignore lint/complexity/noBannedTypes: it is never called, only looked for on the stack
export type Callee = Function

/** Frames that are never the user's: the engine's, Node's, and those of these packages, installed or linked. */
const INTERNAL = /^node:|^<anonymous>$|^native|\/node_modules\/@mem\/|\/(packages\/allocator|apps\/machine)\/dist\//

/** `given`, if it is a site; or else the stack below the running call of `callee`. */
export function siteOf(given: unknown, callee: Callee): Site {
  if (typeof given === 'string' || (typeof given === 'object' && given !== null && 'stack' in given)) {
    return given as Site
  }
  const trace = {}
  Error.captureStackTrace?.(trace, callee)
  return trace
}

/** `file:line` of the first frame that is not internal, and whose text does not match `skip`. */
export function describeSite(site: Site, skip?: RegExp): string {
  if (typeof site === 'string') return site
  for (const frame of String(site.stack).split('\n')) {
    const place = placeOf(frame)
    if (place !== undefined && !INTERNAL.test(place.replaceAll('\\', '/')) && !(skip && frame.search(skip) >= 0))
      return place
  }
  return 'an unknown place'
}

/** V8 writes a frame as `at name (place)` or `at place`; other engines write `name@place`. */
function placeOf(frame: string): string | undefined {
  const match = /^\s+at (?:.*? \((.*)\)|(?:async )?(.*))$|^[^@]*@(.+)$/.exec(frame)
  const place = (match?.[1] ?? match?.[2] ?? match?.[3])?.replace(/(:\d+):\d+$/, '$1')
  return place?.startsWith('file://') ? pathOf(place) : place
}

function pathOf(url: string): string {
  const path = url.replace(/^file:\/\/(\/(?=[A-Za-z]:))?/, '')
  return path.replace(/(%[\dA-F]{2})+/g, decodeURIComponent)
}

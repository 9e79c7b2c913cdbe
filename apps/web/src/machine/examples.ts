import philosophers from '../../../../examples/philosophers.wasm?url'
import queue from '../../../../examples/queue.wasm?url'
import sort from '../../../../examples/sort.wasm?url'

interface Example {
  url: string
  about: string
  /** What it starts with. */
  args?: string
  memory: number
}

/** The bundled programs, by name. */
export const EXAMPLES = new Map<string, Example>(
  Object.entries({
    'philosophers.wasm': {
      url: philosophers,
      about:
        'Five philosophers share five forks. Under random scheduling they can deadlock, unless you give the argument “ordered”.',
      memory: 64 * 1024,
    },
    'queue.wasm': {
      url: queue,
      about: 'Threads 1 and 2 take items from a queue of three, and threads 3 and 4 put them in.',
      memory: 64 * 1024,
    },
    'sort.wasm': {
      url: sort,
      about: 'Four threads sort as many keys as the argument says. Each key takes 8 bytes, with its spare copy.',
      args: '200000',
      memory: 512 * 1024,
    },
  }),
)

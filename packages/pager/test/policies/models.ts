/**
 * Each policy as its paper describes it, on plain arrays of pages and with no thought for speed. A model takes a
 * frame count and gives a function that makes one reference, and returns the page that it evicts, if any.
 */

function drop(list, page) {
  const index = list.indexOf(page)
  if (index >= 0) list.splice(index, 1)
  return index >= 0
}

function fifo(frames) {
  const pages = []
  return (page) => {
    if (!pages.includes(page)) pages.push(page)
    return pages.length > frames ? pages.shift() : undefined
  }
}

function lru(frames) {
  const pages = []
  return (page) => {
    drop(pages, page)
    pages.push(page)
    return pages.length > frames ? pages.shift() : undefined
  }
}

function clock(frames) {
  const ring = []
  const used = new Set()
  let hand = 0
  return (page) => {
    used.add(page)
    if (ring.includes(page)) return
    if (ring.length < frames) return void ring.push(page)
    while (used.delete(ring[hand])) hand = (hand + 1) % frames
    const [victim] = ring.splice(hand, 1, page)
    hand = (hand + 1) % frames
    return victim
  }
}

function sieve(frames) {
  const pages = []
  const visited = new Set()
  let hand = 0
  return (page) => {
    if (pages.includes(page)) return void visited.add(page)
    if (pages.length < frames) return void pages.push(page)
    while (visited.delete(pages[hand])) hand = (hand + 1) % frames
    const [victim] = pages.splice(hand, 1)
    if (hand === pages.length) hand = 0
    pages.push(page)
    return victim
  }
}

function s3fifo(frames) {
  const [small, main, ghosts] = [[], [], []]
  const mainSize = frames - Math.max(1, Math.floor(frames / 10))
  const hits = new Map()
  const evictSmall = () => {
    while (small.length > 0) {
      const page = small.shift()
      if (hits.get(page) < 2) {
        ghosts.push(page)
        if (ghosts.length > mainSize) ghosts.shift()
        return page
      }
      hits.set(page, 0)
      main.push(page)
    }
  }
  const evictMain = () => {
    for (; hits.get(main[0]) > 0; main.push(main.shift())) hits.set(main[0], hits.get(main[0]) - 1)
    return main.shift()
  }
  const evict = () => (main.length > mainSize ? evictMain() : (evictSmall() ?? evictMain()))
  return (page) => {
    if (small.includes(page) || main.includes(page)) return void hits.set(page, Math.min(3, hits.get(page) + 1))
    const queue = drop(ghosts, page) ? main : small
    const victim = small.length + main.length === frames ? evict() : undefined
    hits.set(page, 0)
    queue.push(page)
    return victim
  }
}

function arc(frames) {
  const [t1, t2, b1, b2] = [[], [], [], []]
  let p = 0
  const replace = (page) => {
    const first = t1.length > 0 && (t1.length > p || (b2.includes(page) && t1.length === p))
    const [from, to] = first ? [t1, b1] : [t2, b2]
    to.push(from.shift())
    return to.at(-1)
  }
  const makeRoom = (page) => {
    const known = t1.length + t2.length + b1.length + b2.length
    if (t1.length === frames) return t1.shift()
    if (t1.length + b1.length === frames) b1.shift()
    else if (known === 2 * frames) b2.shift()
    return known >= frames ? replace(page) : undefined
  }
  return (page) => {
    if (drop(t1, page) || drop(t2, page)) return void t2.push(page)
    if (b1.includes(page)) p = Math.min(frames, p + Math.max(1, Math.floor(b2.length / b1.length)))
    else if (b2.includes(page)) p = Math.max(0, p - Math.max(1, Math.floor(b1.length / b2.length)))
    else {
      const victim = makeRoom(page)
      t1.push(page)
      return victim
    }
    const victim = replace(page)
    drop(b1, page)
    drop(b2, page)
    t2.push(page)
    return victim
  }
}

/** With at least two cold frames, and no bound on ghosts. */
function lirs(frames) {
  const [stack, queue] = [[], []]
  const lir = new Set()
  const lirSize = frames - Math.max(2, Math.floor(frames / 100))
  let last = Number.NaN
  return (page) => {
    if (page === last) return
    last = page
    const resident = lir.has(page) || drop(queue, page)
    const victim = !resident && lir.size + queue.length === frames ? queue.shift() : undefined
    if (drop(stack, page) || lir.size < lirSize) lir.add(page)
    else queue.push(page)
    stack.push(page)
    if (lir.size > Math.max(0, lirSize)) {
      lir.delete(stack[0])
      queue.push(stack[0])
    }
    while (stack.length > 0 && !lir.has(stack[0])) stack.shift()
    return victim
  }
}

export const models = { fifo, lru, clock, sieve, s3fifo, arc, lirs }

/**
 * Writes random programs that are heavy in loads and stores, as WebAssembly text.
 *
 * Each function takes three pointers and a fourth that is `bias` below its target, so that it reaches memory only by
 * way of a sum that may wrap. All that is loaded goes into a hash or back into memory. Every program ends: loops are
 * counted, and a function never calls back. Floats are only moved, so that their bits are fixed.
 */
import { randomBelow } from '../random.ts'

export const PAGE = 4096
export const WASM_PAGE = 65536

const SEGMENT_BYTES = 300
const MOST_NESTING = 3
/** A function calls only the later ones of its group. */
const GROUP = 4
const TYPES = ['i32', 'i32', 'i32', 'i64', 'f32', 'f64', 'v128']
const BIASES = [64, PAGE, 3 * PAGE + 8, 2 ** 20, 2 ** 31 - 16, 2 ** 31, 2 ** 32 - PAGE]

const signed = (names) => names.flatMap((name) => [`${name}_s`, `${name}_u`])
const LOADS = {
  i32: ['load', 'load', 'load', ...signed(['load8', 'load16'])],
  i64: ['load', 'load', 'load', ...signed(['load8', 'load16', 'load32'])],
  f32: ['load'],
  f64: ['load'],
  v128: [
    'load',
    'load',
    'load32_zero',
    'load64_zero',
    ...signed(['load8x8', 'load16x4', 'load32x2']),
    ...[8, 16, 32, 64].map((bits) => `load${bits}_splat`),
  ],
}
const STORES = { i32: ['', '', 8, 16], i64: ['', '', 8, 16, 32], f32: [''], f64: [''], v128: [''] }
const FOLD_I64 = 'local.tee $i64 local.get $i64 i64.const 32 i64.shr_u i64.xor i32.wrap_i64'
const TO_I32 = {
  i32: '',
  i64: FOLD_I64,
  f32: 'i32.reinterpret_f32',
  f64: `i64.reinterpret_f64 ${FOLD_I64}`,
  v128: `local.tee $v128 i64x2.extract_lane 0 local.get $v128 i64x2.extract_lane 1 i64.const 7 i64.rotl i64.add ${FOLD_I64}`,
}
const FROM_I32 = {
  i32: '',
  i64: 'i64.extend_i32_u i64.const 0x1234567890abcdef i64.mul',
  f32: 'f32.reinterpret_i32',
  f64: 'i64.extend_i32_u i64.const 0x0fedcba987654321 i64.mul f64.reinterpret_i64',
  v128: 'i32x4.splat v128.const i32x4 1 0x3030303 0x50505 -7 i32x4.mul',
}
const MIX = 'global.get $hash i32.const 31 i32.mul i32.add global.set $hash'

function sizeOf(type, name) {
  const [, bits = type.slice(1), lanes = 1] = /(?:load|store)(\d+)?(?:x(\d+))?/.exec(name)
  return (bits * lanes) / 8
}

/** The text of a program, with the addresses near which it works. `pages` is the size of its memory. */
export function generate(seed, { pages = 2, functions = 16, statements = 14 } = {}) {
  const below = randomBelow(seed)
  const pick = (list) => list[below(list.length)]
  const oneIn = (count) => below(count) === 0
  const times = (count, make) => Array.from({ length: count }, make).join('\n')
  /** Calls one of `[weight, make]`. */
  function choose(choices) {
    let left = below(choices.reduce((sum, [weight]) => sum + weight, 0))
    for (const [weight, make] of choices) {
      left -= weight
      if (left < 0) return make()
    }
  }

  const end = pages * WASM_PAGE
  const bias = pick(BIASES)
  const safe = [1, 2, 3, 5, 9, 16, 17, 21]
    .map((page) => page * PAGE)
    .concat(end > 2 ** 31 ? [2 ** 31, end - 3 * PAGE] : [])
  const edges = [0, end, end, end + WASM_PAGE, 2 ** 32]
  /** Half the programs keep to aligned addresses, which take other paths than the rest. */
  const grain = pick([1, 1, 4, 16])
  /** A third have no call or bulk operation, so that their straight runs are long. */
  const breaks = oneIn(3) ? 0 : 1
  const small = (bound) => (oneIn(12) ? below(bound) : below(Math.ceil(bound / grain)) * grain)
  const near = (anchor) =>
    (anchor + (oneIn(3) && !edges.includes(anchor) ? PAGE / 2 : 0) + small(pick([32, 320])) - pick([16, 32, 288])) >>> 0
  const pointer = () => `$p${pick([0, 0, 0, 1, 1, 2])}`
  let [current, loops] = [0, 0]

  /** The code of an address, and an offset for it. */
  function address(depth) {
    const offset = choose([
      [10, () => 0],
      [20, () => small(64)],
      [4, () => small(400)],
      [2, () => PAGE - 32 + small(64)],
    ])
    const addend = small(pick([32, 128]))
    return choose([
      [200, () => [`local.get ${pointer()}`, offset]],
      [60, () => [`local.get ${pointer()} i32.const ${addend - 64} ${pick(['i32.add', 'i32.sub'])}`, offset]],
      [20, () => [`i32.const ${addend} local.get ${pointer()} i32.add`, offset]],
      [20, () => [`local.get ${pointer()} i32.const -${addend} i32.add`, offset + addend]],
      [20, () => [`local.get ${pointer()} i32.const ${addend - 32} i32.add local.tee ${pointer()}`, offset]],
      [30, () => [`local.get $biased i32.const ${(bias + addend) | 0} i32.add`, offset]],
      [bias > PAGE ? 1 : 20, () => ['local.get $biased', Math.min(bias + offset, 2 ** 32 - 1)]],
      [40, () => [`i32.const ${near(pick(safe)) | 0}`, offset]],
      [20, () => ['i32.const 0', near(pick(safe))]],
      [10, () => [`i32.const ${20 * PAGE} local.get ${pointer()} i32.const 0xffff i32.and i32.sub`, offset]],
      [10, () => ['global.get $pointer', offset]],
      [25, () => [joined(depth), offset]],
      [
        20,
        () => [`local.get ${pointer()} ${value('i32', depth - 1)} i32.const ${0xff & -grain} i32.and i32.add`, offset],
      ],
      [10, () => [`${value('i32', depth - 1)} i32.const ${0xffff & -grain} i32.and`, offset]],
      [10, () => [`local.get ${pointer()} local.get ${pointer()} ${condition(depth - 1)} select`, offset]],
      [10, () => [`local.get ${pointer()} ${statement(depth - 1)}`, offset]],
      [1, () => [`i32.const ${near(pick(edges)) | 0}`, offset]],
      [1, () => [`local.get ${pointer()}`, pick([2 ** 32 - 1 - small(64), 2 ** 31 - small(64), 2 ** 32 - PAGE])]],
    ])
  }

  /** An address that looks like a constant on one path, or before a call, and is not. */
  function joined(depth) {
    const [first, second] = [0, 1].map(() => `i32.const ${near(pick(safe)) | 0}`)
    return pick([
      `${condition(depth - 1)} if (result i32) ${first} else ${second} end`,
      `block (result i32) local.get ${pointer()} ${condition(depth - 1)} br_if 0 drop ${first} end`,
      `${first} local.get ${pointer()} call $second`,
      `${first} local.set $i32 ${condition(-1)} if ${second} local.set $i32 end local.get $i32`,
    ])
  }

  /** An access, whose hint of alignment is often a lie. */
  function access(type, name, depth, operands = '') {
    const [code, offset] = address(depth)
    const align = oneIn(4) ? 1 : sizeOf(type, name)
    return `${code} ${operands} ${type}.${name} offset=${offset} align=${align}`
  }

  function laneAccess(verb, depth) {
    const bits = pick([8, 16, 32, 64])
    return `${access('v128', `${verb}${bits}_lane`, depth, value('v128', depth - 1))} ${below(128 / bits)}`
  }

  function atomic(type, depth) {
    const [bits, suffix] = pick([
      ['', ''],
      [8, '_u'],
      [16, '_u'],
    ])
    const operand = () => value(type, depth - 1)
    const at = `local.get ${pointer()} ${oneIn(20) ? '' : 'i32.const -8 i32.and'}`
    const offset = `offset=${8 * below(8)}`
    return pick([
      `${at} ${type}.atomic.load${bits}${suffix} ${offset}`,
      `${at} ${operand()} ${type}.atomic.store${bits} ${offset} ${operand()}`,
      `${at} ${operand()} ${type}.atomic.rmw${bits}.${pick(['add', 'xor', 'xchg'])}${suffix} ${offset}`,
      `${at} ${at} ${type}.load ${offset} ${operand()} ${type}.atomic.rmw${bits}.cmpxchg${suffix} ${offset}`,
    ])
  }

  const condition = (depth) => `${value('i32', depth)} i32.const ${pick([1, 1, 3, 7])} i32.and ${pick(['', 'i32.eqz'])}`
  const pointers = () => `local.get ${pointer()} local.get ${pointer()} local.get ${pointer()} local.get $biased`
  const laterInGroup = () => GROUP - 1 - (current % GROUP)
  const callee = () => current + 1 + below(laterInGroup())
  const calls = () => (laterInGroup() > 0 && loops === 0 ? breaks : 0)

  function value(type, depth) {
    if (depth < 0)
      return pick([
        `local.get $${type}`,
        `global.get $hash ${FROM_I32[type]}`,
        `i32.const ${below(2 ** 32) | 0} ${FROM_I32[type]}`,
      ])
    const inner = () => value(type, depth - 1)
    const other = pick(TYPES)
    const integer = type[0] === 'i' ? 1 : 0
    return choose([
      [40, () => access(type, pick(LOADS[type]), depth)],
      [10, () => value(type, -1)],
      [type === 'v128' ? 10 : 0, () => laneAccess('load', depth)],
      [3 * integer, () => atomic(type, depth)],
      [15 * integer, () => `${inner()} ${inner()} ${type}.${pick(['add', 'sub', 'xor', 'mul', 'rotl'])}`],
      [integer, () => `${inner()} ${inner()} ${type}.const 7 ${type}.and ${type}.div_u`],
      [5, () => `${value(other, depth - 1)} ${TO_I32[other]} ${FROM_I32[type]}`],
      [5, () => `${inner()} local.tee $${type}`],
      [6, () => `${inner()} ${statement(depth - 1)}`],
      [2, () => `${inner()} ${inner()} ${condition(depth - 1)} select (result ${type})`],
      [2, () => `${condition(depth - 1)} if (result ${type}) ${inner()} else ${inner()} end`],
      [
        4,
        () =>
          `block (result ${type}) ${inner()} ${condition(depth - 1)} br_if 0 ${statement(depth - 1)} drop ${inner()} end`,
      ],
      [
        2,
        () =>
          `${inner()} block (param ${type}) (result ${type} i32) ${value('i32', depth - 1)} ${condition(depth - 1)} br_if 0 ${MIX} ${value('i32', depth - 1)} end ${MIX}`,
      ],
      [calls(), () => `${pointers()} call $f${callee()} ${FROM_I32[type]}`],
      [calls(), () => `${pointers()} i32.const ${callee()} call_indirect (type $function) ${FROM_I32[type]}`],
      [breaks, () => `local.get ${pointer()} call $touch ${FROM_I32[type]}`],
    ])
  }

  function loop(depth) {
    const counter = `$round${loops++}`
    const body = block(depth)
    loops--
    const again = `local.get ${counter} i32.const 1 i32.sub local.tee ${counter} br_if 0`
    const step = `i32.const ${pick([grain, 16, 48, -16, -grain, 256])} i32.add`
    const walker = pointer()
    return `i32.const ${1 + below(8)} local.set ${counter} ${pick([
      `loop ${body} local.get ${walker} ${step} local.set ${walker} ${again} end`,
      `block loop ${condition(0)} br_if 1 ${body} ${again} end end`,
      // The pointer goes round on the stack.
      `i32.const ${near(pick(safe)) | 0} loop (param i32) local.tee $i32 i32.load ${MIX} local.get $i32 ${step} ${again} drop end`,
      `local.get ${walker} loop (param i32) (result i32) local.set ${walker} ${body} local.get ${walker} ${step} ${again} end i32.load ${MIX}`,
    ])}`
  }

  function bulk(depth) {
    const length = `i32.const ${pick([0, 1, 2, 4, 8, 16, 32, below(70), below(70), below(600), below(3 * PAGE), oneIn(8) ? -1 - below(16) : 24])} ${pick(['', 'global.get $zero i32.add'])}`
    const at = () => address(depth)[0]
    return choose([
      [8, () => `${at()} ${at()} ${length} memory.copy`],
      [4, () => `local.get $p0 i32.const ${below(80) - 40} i32.add local.get $p0 ${length} memory.copy`],
      [6, () => `${at()} ${value('i32', depth - 1)} ${length} memory.fill`],
      [3, () => `${at()} i32.const ${below(100)} i32.const ${below(SEGMENT_BYTES - 90)} memory.init $passive`],
      [1, () => `${condition(0)} ${oneIn(4) ? 'if data.drop $passive end' : 'drop'}`],
      [2, () => `${condition(0)} memory.grow memory.size i32.add ${MIX}`],
    ])
  }

  /** Accesses around one pointer with nothing between them, as to the fields of a struct. */
  function neighbours() {
    const [base, shift] = pick([
      [pointer(), 0],
      [pointer(), 0],
      ['$biased', bias],
    ])
    const spread = pick([8, 40, 120])
    return times(2 + below(5), () => {
      const type = pick(TYPES)
      const moved = oneIn(2) ? 0 : small(spread)
      const at = `local.get ${base} i32.const ${(shift - moved) | 0} i32.add`
      const offset = `offset=${oneIn(3) ? moved : small(spread)}`
      if (oneIn(16)) return `${at} i32.atomic.load16_u ${offset} ${MIX}`
      if (breaks && oneIn(8)) return evict()
      if (oneIn(2)) return `${at} ${type}.${pick(LOADS[type])} ${offset} ${TO_I32[type]} ${MIX}`
      return `${at} ${value(type, -1)} ${type}.store${pick(STORES[type])} ${offset}`
    })
  }

  /** Touches other pages, by some means other than a load or a store. */
  function evict() {
    const far = () => `i32.const ${(24 + below(7)) * PAGE - 8}`
    const length = 'i32.const 16'
    return pick([
      `${far()} i32.const 0 ${length} memory.init $passive`,
      `${far()} global.get $hash ${length} memory.fill`,
      `${far()} ${far()} ${length} memory.copy`,
      `global.get $hash call $touch ${MIX}`,
    ])
  }

  /** Many loaded values wait on the operand stack at once. */
  function deepStack(height) {
    const types = Array.from({ length: height }, () => pick(TYPES))
    const loads = types.map((type) => `local.get ${pointer()} ${type}.load offset=${small(200)}`)
    return [...loads, ...types.reverse().map((type) => `${TO_I32[type]} ${MIX}`)].join(' ')
  }

  const block = (depth) => times(1 + below(5), () => statement(depth - 1))

  function statement(depth) {
    const type = pick(TYPES)
    if (depth < 0) return `${value(type, -1)} ${TO_I32[type]} ${MIX}`
    const nests = depth > 0 ? 1 : 0
    const inner = Math.min(depth, below(MOST_NESTING))
    return choose([
      [40, () => access(type, `store${pick(STORES[type])}`, inner, value(type, inner - 1))],
      [3, () => laneAccess('store', inner)],
      [8, () => neighbours()],
      [nests, () => deepStack(pick([5, 20, 70]))],
      [25, () => `${value(type, inner)} ${TO_I32[type]} ${MIX}`],
      [8, () => `${value(type, inner)} local.set $${type}`],
      [2, () => `${value(type, inner)} drop`],
      [8, () => `local.get ${pointer()} i32.const ${small(64) - 32} i32.add local.set ${pointer()}`],
      [1, () => `local.get $p0 local.get $p1 local.set $p0 local.set $p1`],
      [1, () => `local.get ${pointer()} global.set $pointer`],
      [6 * breaks, () => bulk(inner)],
      [loops < MOST_NESTING ? 6 * nests : 0, () => loop(depth)],
      [3 * nests, () => `${condition(inner)} if ${block(depth)} ${oneIn(2) ? `else ${block(depth)}` : ''} end`],
      [
        6 * nests,
        () => `block ${times(1 + below(3), () => `${block(depth)} ${condition(inner)} br_if 0`)} ${block(depth)} end`,
      ],
      [
        nests,
        () =>
          `block block block ${value('i32', inner)} i32.const 3 i32.and br_table 0 1 2 end ${block(depth)} end ${block(depth)} end`,
      ],
      [nests, () => `block ${block(depth)} br 0 i32.load drop ${block(depth)} end`],
      [
        nests * breaks,
        () =>
          `try ${block(depth)} ${condition(inner)} if ${value('i32', inner)} throw $oops end ${pick([`catch $oops ${MIX}`, 'catch_all'])} ${block(depth)} end`,
      ],
      [
        nests,
        () =>
          `${value('i32', inner)} i32.const 7 i32.and i32.eqz if ${value('i32', inner)} ${pick(['return', 'return', 'unreachable'])} end`,
      ],
      [nests * calls(), () => `${condition(inner)} if ${pointers()} return_call $f${callee()} end`],
    ])
  }

  function writeFunction(_, index) {
    current = index
    return `(func $f${index} (export "f${index}") (type $function)
      (param $p0 i32) (param $p1 i32) (param $p2 i32) (param $biased i32) (result i32)
      ${times(MOST_NESTING, (_, round) => `(local $round${round} i32)`)}
      ${[...new Set(TYPES)].map((type) => `(local $${type} ${type})`).join(' ')}
      ${times(1 + below(statements), () => statement(1 + below(2)))}
      ${value('i32', 1)})`
  }

  const bytes = (count) =>
    `"${Array.from({ length: count }, () => `\\${below(256).toString(16).padStart(2, '0')}`).join('')}"`
  const text = `(module
    (type $function (func (param i32 i32 i32 i32) (result i32)))
    (import "host" "touch" (func $touch (param i32) (result i32)))
    (memory (export "memory") ${pages} ${Math.min(pages + 2, 65536)})
    (tag $oops (param i32))
    (global $hash (export "hash") (mut i32) (i32.const 1))
    (global $zero (mut i32) (i32.const 0))
    (global $pointer (mut i32) (i32.const ${near(pick(safe)) | 0}))
    (table funcref (elem ${times(functions, (_, index) => `$f${index}`)}))
    (data $passive ${bytes(SEGMENT_BYTES)})
    (data (i32.const ${(pick(safe) - 50) | 0}) ${bytes(100)})
    (func $second (param i32 i32) (result i32) local.get 1)
    ${times(functions, writeFunction)})`

  /** Arguments for a function. Pointers are often close to one another, and now and then at an edge of memory. */
  function makeArguments() {
    const usual = pick(safe)
    const [a, b, c, target] = Array.from({ length: 4 }, () =>
      near(oneIn(16) ? pick(edges) : oneIn(2) ? usual : pick(safe)),
    )
    return [a, b, c, target - bias].map((pointer) => pointer | 0)
  }

  const calling = Array.from({ length: 25 * functions }, (_, index) => ({
    name: `f${index % functions}`,
    args: makeArguments(),
  }))
  return { text, calls: calling }
}

/** Generated programs give the same results as on the engine alone, however often their calls unwind and resume. */
import { expect, test } from 'vitest'
import initWabt from 'wabt'
import { Process } from '../src/process.ts'
import { Continuation } from '../src/processor/continuation.ts'
import { PREEMPTION, REGISTER } from '../src/processor/layout.ts'
import { compileProgram } from '../src/program.ts'
import { nodeHost } from '../src/wasi/node-host.ts'
import { randomBelow } from './random.ts'

const wabt = await initWabt()
const assemble = (text) => wabt.parseWat('test.wat', text, { exceptions: true }).toBinary({}).buffer

const FUNCTIONS = 4
const TYPES = ['i32', 'i64', 'f32', 'f64', 'v128']
const FROM_I32 = {
  i32: '',
  i64: 'i64.extend_i32_s',
  f32: 'f32.convert_i32_s',
  f64: 'f64.convert_i32_s',
  v128: 'i32x4.splat',
}
const TO_I32 = {
  i32: '',
  i64: 'i32.wrap_i64',
  f32: 'i32.trunc_sat_f32_s',
  f64: 'i32.trunc_sat_f64_s',
  v128: 'i32x4.extract_lane 2',
}

/** Calls, blocks and loops of every kind, nested in expressions, so that operands wait on the stack beneath them. */
function generate(seed) {
  const below = randomBelow(seed)
  const pick = (choices) => choices[below(choices.length)]
  const local = (type) => `$${type}_${below(3)}`
  const address = () => `i32.const ${65536 + 4 * below(8)}`

  function body(index) {
    let labels = 0
    const value = (depth, exits) => {
      const type = pick(TYPES)
      if (depth === 0) return pick([`i32.const ${below(99)}`, `local.get ${local(type)} ${TO_I32[type]}`])
      const next = (more = []) => value(depth - 1, [...exits, ...more])
      const label = `$${labels++}`
      const callee = index + 1 + below(FUNCTIONS - index)
      return pick([
        () => `${next()} ${next()} i32.const 31 i32.mul i32.add`,
        () => `${next()} ${FROM_I32[type]} ${next()} local.set $i32_0 ${TO_I32[type]}`,
        () => `${next()} ${FROM_I32[type]} local.set ${local(type)} ${next()}`,
        () => `${next()} call $pause`,
        () => `${next()} call $f${callee}`,
        () => `${next()} i32.const ${callee} call_indirect (type $step)`,
        () => `${address()} ${next()} i32.store ${address()} i32.load`,
        () => `block ${label} (result i32) ${next([label])} end`,
        () => `${next()} i32.const 1 i32.and if (result i32) ${next()} else ${next()} end`,
        () => `${next()} ${next()} i32.const 1 i32.and if ${next()} local.set ${local('i32')} end`,
        () => `${next()} ${next()} i32.const 3 i32.and i32.eqz br_if ${pick(exits)}`,
        () =>
          `block ${label} (result i32) ${next()} ${next()} i32.const 3 i32.and br_table ${label} ${pick(exits)} end`,
        () => `i32.const 3 local.set $n${depth}
          loop ${label} (result i32) ${next()} local.get $i32_1 i32.add local.tee $i32_1
            local.get $n${depth} i32.const 1 i32.sub local.tee $n${depth} br_if ${label} end`,
        () => `try (result i32) ${next()} local.tee $i32_2 i32.const 1 i32.and if local.get $i32_2 throw $odd end ${next()}
          catch $odd ${value(0, [])} i32.add end`,
      ])()
    }
    const locals = TYPES.flatMap((type) => [0, 1, 2].map((at) => `(local $${type}_${at} ${type})`))
    const counters = [1, 2, 3, 4].map((depth) => `(local $n${depth} i32)`)
    return `(func $f${index} (type $step) ${locals.join(' ')} ${counters.join(' ')}
      local.get 0 local.set $i32_0
      block $out (result i32) ${value(4, ['$out'])} end local.get $i32_1 i32.xor local.get 0 i32.add)`
  }

  const indexes = [...Array(FUNCTIONS).keys()]
  return assemble(`(module
    (type $step (func (param i32) (result i32)))
    (import "mem_threads" "create" (func $pause (type $step)))
    (memory 2) (tag $odd (param i32))
    (table funcref (elem ${indexes.map((index) => `$f${index}`).join(' ')} $pause))
    ${indexes.map(body).join('\n')}
    (func $f${FUNCTIONS} (export "__mem_runtime") (type $step) local.get 0 call $pause)
    (export "main" (func $f0)))`)
}

/** Runs `main`, and suspends it wherever it can be. */
function switched(bytes, pause, atAccesses) {
  let resumed
  const preemptions = []
  const suspendOrResume = (result) => {
    const resuming = ram.get(REGISTER.switching) !== 0
    ram.set(REGISTER.switching, resuming ? 0 : 1)
    if (!resuming) resumed = result()
    return resumed
  }
  const imports = { mem_threads: { create: (value) => suspendOrResume(() => pause(value)) } }
  const options = { memory: 1 << 16, imports }
  const executable = compileProgram(bytes, options, atAccesses)
  const { ram } = executable
  const process = new Process(executable, options, nodeHost)
  process.threads.dispatcher.preempt = (reason) => suspendOrResume(() => preemptions.push(reason))
  const continuation = new Continuation(ram, process.stacks.allocate(4096), 0)
  let result
  do {
    ram.savedCalls.fill(-1, 0, 1024)
    continuation.load()
    ram.set(REGISTER.budget, 1)
    ram.set(REGISTER.stepping, 1)
    // A call that is resumed must not depend on its arguments.
    result = process.exports.main(continuation.suspended ? -1 : 7)
    continuation.store()
  } while (continuation.suspended)
  process.close()
  return { result, preemptions }
}

function logged() {
  const log = []
  return [log, (value) => log.push(value) * 5]
}

test('a thread that is suspended at every call, loop and access computes what it would have', () => {
  const reasons = new Set()
  for (let seed = 1; seed <= 80; seed++) {
    const bytes = generate(seed)
    const [[expectedLog, plain], [log, pause]] = [logged(), logged()]
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { mem_threads: { create: plain } })
    const { result, preemptions } = switched(bytes, pause, seed % 2 === 0)
    expect({ seed, result, log }).toEqual({ seed, result: exports.main(7), log: expectedLog })
    for (const reason of preemptions) reasons.add(reason)
  }
  expect(reasons).toEqual(new Set(Object.values(PREEMPTION)))
})

const threaded = (main, locals = '') =>
  assemble(`(module
    (import "mem_threads" "create" (func $pause (param i32) (result i32)))
    (memory 2) (tag $tag) (global $sp (export "__stack_pointer") (mut i32) (i32.const 0))
    (func $main (export "main") (param i32) (result i32) ${locals} ${main})
    (func (export "__mem_runtime")))`)

test('recursion with no loop is preempted', () => {
  const bytes = threaded(`local.get 0 if (result i32)
    local.get 0 i32.const 1 i32.sub call $main local.get 0 i32.add else i32.const 0 end`)
  const { result, preemptions } = switched(bytes, () => 0, false)
  expect([result, preemptions.length]).toEqual([28, 3])
})

test("a frame's variables are shared only from the lowest whose address is taken", () => {
  const bytes = threaded(
    `global.get $sp i32.const 16 i32.sub local.tee 1 global.set $sp
     local.get 1 i32.const 5 i32.store offset=4
     local.get 1 i32.const 8 i32.add call $pause drop
     local.get 1 i32.load offset=4 local.get 1 i32.load offset=12 i32.add`,
    '(local i32)',
  )
  expect(switched(bytes, () => 0, true)).toEqual({ result: 5, preemptions: [PREEMPTION.read] })
})

test('a switch inside an exception handler is refused by name', () => {
  const bytes = threaded('try (result i32) throw $tag catch $tag i32.const 0 call $pause end')
  expect(() => switched(bytes, () => 0, false)).toThrow(/a thread switch inside an exception handler/)
})

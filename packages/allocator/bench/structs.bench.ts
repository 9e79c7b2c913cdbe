/** A million particles take a step: as plain objects, through structs, and through a `DataView` by hand. */
import { createHeap, createPool, defineStruct } from '@mem/allocator'
import { benchmark, bestOf, fastest, printTable, QUICK } from '../../../tools/bench/index.ts'

const COUNT = QUICK ? 1000 : 1_000_000
const STEP = 1 / 60

const Vector = defineStruct({ x: 'float64', y: 'float64', z: 'float64' })
const Body = defineStruct({ position: Vector, velocity: Vector })
const Particle = defineStruct({ ...Vector.fields, vx: 'float64', vy: 'float64', vz: 'float64' })

const particleOf = (index: number) => ({ x: index + 0.5, y: 0.5, z: 0.5, vx: 1.5, vy: 2.5, vz: 3.5 })

/** A pool full of particles. A program has other structs too, and their accessors share V8's feedback with these. */
function populate() {
  const heap = createHeap({ size: COUNT * Particle.size + 2 ** 20 })
  const { memory } = heap
  for (let kind = 0; kind < 8; kind++) {
    const Other = defineStruct({ x: 'float64', count: 'uint32', padding: ['uint8', kind + 1] })
    const pointer = heap.calloc(1, Other.size)
    for (let step = 0; step < 1000; step++) Other.at(memory, pointer).x += Other.at(memory, pointer).count++
  }
  const pool = createPool({ heap, blockSize: Particle.size, count: COUNT })
  const pointers = Uint32Array.from({ length: COUNT }, () => pool.malloc())
  for (let index = 0; index < COUNT; index++) Particle.write(memory, pointers[index], particleOf(index))
  return { memory, pool, pointers }
}

const contenders: Record<string, () => () => void> = {
  'plain objects'() {
    const particles = Array.from({ length: COUNT }, (_, index) => particleOf(index))
    return () => {
      for (let index = 0; index < COUNT; index++) {
        const particle = particles[index]
        particle.x += particle.vx * STEP
        particle.y += particle.vy * STEP
        particle.z += particle.vz * STEP
      }
    }
  },

  structs() {
    const { memory, pointers } = populate()
    return () => {
      for (let index = 0; index < COUNT; index++) {
        const particle = Particle.at(memory, pointers[index])
        particle.x += particle.vx * STEP
        particle.y += particle.vy * STEP
        particle.z += particle.vz * STEP
      }
    }
  },

  'structs, by pool.forEach'() {
    const { memory, pool } = populate()
    const move = (pointer: number): void => {
      const particle = Particle.at(memory, pointer)
      particle.x += particle.vx * STEP
      particle.y += particle.vy * STEP
      particle.z += particle.vz * STEP
    }
    return () => pool.forEach(move)
  },

  'nested structs'() {
    const { memory, pointers } = populate()
    return () => {
      for (let index = 0; index < COUNT; index++) {
        const { position, velocity } = Body.at(memory, pointers[index])
        position.x += velocity.x * STEP
        position.y += velocity.y * STEP
        position.z += velocity.z * STEP
      }
    }
  },

  'a DataView, by hand'() {
    const { memory, pointers } = populate()
    return () => {
      for (let index = 0; index < COUNT; index++) {
        const at = pointers[index]
        memory.setFloat64(at, memory.getFloat64(at, true) + memory.getFloat64(at + 24, true) * STEP, true)
        memory.setFloat64(at + 8, memory.getFloat64(at + 8, true) + memory.getFloat64(at + 32, true) * STEP, true)
        memory.setFloat64(at + 16, memory.getFloat64(at + 16, true) + memory.getFloat64(at + 40, true) * STEP, true)
      }
    }
  },
}

await benchmark({ step: (name: string) => bestOf(COUNT, contenders[name]()) }, (isolated) => {
  const names = Object.keys(contenders)
  const times = fastest(names, (name) => isolated('step', name))
  printTable(`Updating ${COUNT.toLocaleString('en-US')} particles`, [
    ['through', 'ns a particle', "÷ plain objects' time"],
    ...names.map((name, at) => [name, times[at], times[at] / times[0]]),
  ])
})

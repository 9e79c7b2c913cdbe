/**
 * The primitives of @mem/threads that stand behind C's locks, conditions and the like. A C object holds the number of
 * its primitive, which is made when the object is first used, since a static initialiser can call nothing.
 */
import { Barrier, Condition, Mutex, Once, RwLock, Semaphore } from '@mem/threads'
import { hex } from '../errors.ts'
import type { AddressSpace } from '../processor/address-space.ts'

/** The bits of a mutex's type. */
const [RECURSIVE, ERROR_CHECK, ROBUST] = [1, 2, 4]

export class CMutex extends Mutex {
  /** Whether only its owner may unlock it. */
  readonly checksOwner: boolean

  constructor(name: string, type: number) {
    const [recursive, errorCheck, robust] = [RECURSIVE, ERROR_CHECK, ROBUST].map((bit) => (type & bit) !== 0)
    super({ name, recursive, errorCheck, robust })
    this.checksOwner = type !== 0
  }
}

export class CBarrier extends Barrier {
  waiting = 0
}

/** By the numbers that runtime/threads.h gives the kinds. */
const MAKERS: ((name: string, parameter: number) => object)[] = [
  (name, type) => new CMutex(name, type),
  (name) => new Condition({ name }),
  (name) => new RwLock({ name, robust: false }),
  (name, parties) => new CBarrier(parties >>> 0, { name }),
  (name, permits) => new Semaphore(permits, { name }),
  (name) => new Once({ name }),
]

export class Handles {
  private readonly primitives = new Map<number, { primitive: object; address: number }>()
  /** So that an object that is initialised again and again, and never destroyed, costs no more each time. */
  private readonly byAddress = new Map<number, number>()
  private last = 0

  constructor(
    private readonly space: AddressSpace,
    /** The variable at an address, if it has a name. */
    private readonly nameOf: (address: number) => string | undefined,
  ) {}

  make(kind: number, address: number, parameter: number): number {
    const handle = ++this.last
    this.primitives.set(handle, { primitive: MAKERS[kind](this.nameOf(address) ?? hex(address), parameter), address })
    // Under some presets, two threads have private objects at one address.
    if (!this.space.inPreset(address)) {
      this.primitives.delete(this.byAddress.get(address) ?? 0)
      this.byAddress.set(address, handle)
    }
    return handle
  }

  /** Undefined if the handle is not of that kind, as that of a damaged or destroyed object is not. */
  get<T>(handle: number, kind: abstract new (...args: never[]) => T): T | undefined {
    const primitive = this.primitives.get(handle)?.primitive
    return primitive instanceof kind ? primitive : undefined
  }

  /** False, with nothing done, if the primitive is in use. */
  destroy(handle: number): boolean {
    const { primitive, address = 0 } = this.primitives.get(handle) ?? {}
    if (isInUse(primitive)) return false
    this.primitives.delete(handle)
    if (this.byAddress.get(address) === handle) this.byAddress.delete(address)
    return true
  }
}

function isInUse(primitive: object | undefined): boolean {
  if (primitive instanceof Mutex) return primitive.owner !== undefined
  if (primitive instanceof RwLock) return primitive.holders.length > 0
  return (primitive instanceof Condition || primitive instanceof CBarrier) && Boolean(primitive.waiting)
}

/**
 * The instruction set. An opcode with a prefix is one number here: the prefix's place in `PREFIXES`, above the bits
 * of what follows it. An instruction that is neither in `OP` nor in `INSTRUCTIONS` is refused, so no access can pass
 * untranslated.
 */
import { type Signature, signature } from './types.ts'

export const PREFIXES = [0, 0xfc, 0xfd, 0xfe]
export const PREFIX_SHIFT = 9

const MISC = 0x200
const SIMD = 0x400
const ATOMIC = 0x600

/** The opcodes that the decoder or the rewriter knows by name. */
export const OP = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  try: 0x06,
  catch: 0x07,
  throw: 0x08,
  rethrow: 0x09,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  returnCall: 0x12,
  returnCallIndirect: 0x13,
  delegate: 0x18,
  catchAll: 0x19,
  drop: 0x1a,
  select: 0x1b,
  typedSelect: 0x1c,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  globalSet: 0x24,
  tableGet: 0x25,
  i32Load: 0x28,
  i64Load: 0x29,
  f32Load: 0x2a,
  f64Load: 0x2b,
  i32Load8: 0x2d,
  i32Load16: 0x2f,
  i32Store: 0x36,
  i64Store: 0x37,
  f32Store: 0x38,
  f64Store: 0x39,
  i32Store8: 0x3a,
  i32Store16: 0x3b,
  memorySize: 0x3f,
  memoryGrow: 0x40,
  i32Const: 0x41,
  i64Const: 0x42,
  i32Eqz: 0x45,
  i32Eq: 0x46,
  i32LtS: 0x48,
  i32LtU: 0x49,
  i32GtU: 0x4b,
  i32LeU: 0x4d,
  i32GeU: 0x4f,
  i32Add: 0x6a,
  i32Sub: 0x6b,
  i32Mul: 0x6c,
  i32And: 0x71,
  i32Or: 0x72,
  i32Shl: 0x74,
  i32ShrU: 0x76,
  i64Add: 0x7c,
  i64Shl: 0x86,
  i64ShrU: 0x88,
  i32WrapI64: 0xa7,
  i64ExtendI32U: 0xad,
  refNull: 0xd0,
  refFunc: 0xd2,
  memoryInit: 0x208,
  dataDrop: 0x209,
  memoryCopy: 0x20a,
  memoryFill: 0x20b,
  v128Load: 0x400,
  v128Store: 0x40b,
  /** The rewriter's own two, which it encodes as accesses to the processor's registers. */
  registerGet: 0x800,
  registerSet: 0x801,
} as const

/** The bits of how an instruction accesses memory. */
export const READ = 1
export const WRITE = 2
export const INDIVISIBLE = 4

export interface InstructionKind {
  readonly type: Signature
  /** What follows the opcode, or an access's offset: this many LEB128 numbers, and then this many bytes. */
  readonly numbers: number
  readonly bytes: number
  /** The bytes of memory that it accesses, and how; 0 for none. */
  readonly size: number
  readonly mode: number
}

/** By opcode: the instructions whose type is always the same. */
export const INSTRUCTIONS: (InstructionKind | undefined)[] = new Array(OP.registerGet).fill(undefined)

/** `opcodes` is a list of hexadecimal numbers and ranges. */
function define(prefix: number, opcodes: string, type: string, rest: Partial<InstructionKind> = {}): void {
  const kind = { type: signature(type), numbers: 0, bytes: 0, size: 0, mode: 0, ...rest }
  for (const range of opcodes.split(' ')) {
    const [first, last = first] = range.split('-').map((digits) => Number.parseInt(digits, 16))
    INSTRUCTIONS.fill(kind, prefix + first, prefix + last + 1)
  }
}

/** Accesses with consecutive opcodes. Each of `values` is the letter of a type, and a size. */
function defineAccesses(first: number, values: string, type: string, mode: number, bytes = 0): void {
  for (const [index, value] of values.split(' ').entries()) {
    define(first + index, '0', type.replaceAll('T', value[0]), { size: Number(value.slice(1)), mode, bytes })
  }
}

function defineNumeric(): void {
  define(0, '01', ':')
  define(0, '1a', 'r:')
  define(0, '41', ':i', { numbers: 1 })
  define(0, '42', ':I', { numbers: 1 })
  define(0, '43', ':f', { bytes: 4 })
  define(0, '44', ':F', { bytes: 8 })
  const plain = {
    'i:i': '45 67-69 c0-c1',
    'ii:i': '46-4f 6a-78',
    'I:i': '50 a7',
    'II:i': '51-5a',
    'ff:i': '5b-60',
    'FF:i': '61-66',
    'I:I': '79-7b c2-c4',
    'II:I': '7c-8a',
    'f:f': '8b-91',
    'ff:f': '92-98',
    'F:F': '99-9f',
    'FF:F': 'a0-a6',
    'f:i': 'a8-a9 bc 200-201',
    'F:i': 'aa-ab 202-203',
    'i:I': 'ac-ad',
    'f:I': 'ae-af 204-205',
    'F:I': 'b0-b1 bd 206-207',
    'i:f': 'b2-b3 be',
    'I:f': 'b4-b5',
    'F:f': 'b6',
    'i:F': 'b7-b8',
    'I:F': 'b9-ba bf',
    'f:F': 'bb',
  }
  for (const [type, opcodes] of Object.entries(plain)) define(0, opcodes, type)
}

function defineMemory(): void {
  defineAccesses(OP.i32Load, 'i4 I8 f4 F8 i1 i1 i2 i2 I1 I1 I2 I2 I4 I4', 'i:T', READ)
  defineAccesses(OP.i32Store, 'i4 I8 f4 F8 i1 i2 I1 I2 I4', 'iT:', WRITE)
  define(0, '3f', ':i', { numbers: 1 })
  define(0, '40', 'i:i', { numbers: 1 })
  define(MISC, '08 0a', 'iii:', { numbers: 2 })
  define(MISC, '09', ':', { numbers: 1 })
  define(MISC, '0b', 'iii:', { numbers: 1 })

  const widths = 'i4 I8 i1 i2 I1 I2 I4'
  define(ATOMIC, '03', ':', { bytes: 1 })
  defineAccesses(ATOMIC + 0x10, widths, 'i:T', READ | INDIVISIBLE)
  defineAccesses(ATOMIC + 0x17, widths, 'iT:', WRITE | INDIVISIBLE)
  defineAccesses(ATOMIC + 0x1e, new Array(6).fill(widths).join(' '), 'iT:T', READ | WRITE | INDIVISIBLE)
  defineAccesses(ATOMIC + 0x48, widths, 'iTT:T', READ | WRITE | INDIVISIBLE)
}

function defineTables(): void {
  define(0, '26', 'ir:', { numbers: 1 })
  define(0, 'd1', 'r:i')
  define(0, 'd2', ':r', { numbers: 1 })
  define(MISC, '0c 0e', 'iii:', { numbers: 2 })
  define(MISC, '0d', ':', { numbers: 1 })
  define(MISC, '0f', 'ri:i', { numbers: 1 })
  define(MISC, '10', ':i', { numbers: 1 })
  define(MISC, '11', 'iri:', { numbers: 1 })
}

function defineSimd(): void {
  defineAccesses(OP.v128Load, 'v16 v8 v8 v8 v8 v8 v8 v1 v2 v4 v8', 'i:T', READ)
  defineAccesses(OP.v128Store, 'v16', 'iT:', WRITE)
  defineAccesses(SIMD + 0x54, 'v1 v2 v4 v8', 'iT:T', READ, 1)
  defineAccesses(SIMD + 0x58, 'v1 v2 v4 v8', 'iT:', WRITE, 1)
  defineAccesses(SIMD + 0x5c, 'v4 v8', 'i:T', READ)
  define(SIMD, '0c', ':v', { bytes: 16 })
  define(SIMD, '0d', 'vv:v', { bytes: 16 })
  const lanes = { i: ['15-16 18-19 1b', '17 1a 1c'], I: ['1d', '1e'], f: ['1f', '20'], F: ['21', '22'] }
  for (const [lane, [extract, replace]] of Object.entries(lanes)) {
    define(SIMD, extract, `v:${lane}`, { bytes: 1 })
    define(SIMD, replace, `v${lane}:v`, { bytes: 1 })
  }
  const plain = {
    'i:v': '0f-11',
    'I:v': '12',
    'f:v': '13',
    'F:v': '14',
    'v:i': '53 63-64 83-84 a3-a4 c3-c4',
    'vi:v': '6b-6d 8b-8d ab-ad cb-cd',
    'v:v': '4d 5e-62 67-6a 74-75 7a 7c-81 87-8a 94 a0-a1 a7-aa c0-c1 c7-ca e0-e1 e3 ec-ed ef f8-ff 101-104',
    'vv:v':
      '0e 23-4c 4e-51 65-66 6e-73 76-79 7b 82 85-86 8e-93 95-99 9b-9f ae b1 b5-ba bc-bf ce d1 d5-df e4-eb f0-f7 100 10d-112',
    'vvv:v': '52 105-10c 113',
  }
  for (const [type, opcodes] of Object.entries(plain)) define(SIMD, opcodes, type)
}

defineNumeric()
defineMemory()
defineTables()
defineSimd()

/** The feature that an opcode which is not translated belongs to, where that is known. */
export function featureOf(prefix: number, code: number): string | undefined {
  if (prefix === 0xfe) return code <= 2 ? 'waiting on shared memory' : undefined
  if (prefix !== 0) return undefined
  if (code === 0xfb) return 'garbage collection'
  if (code === 0x1f || code === 0x0a) return 'exceptions with try_table'
  return [0x14, 0x15, 0xd3, 0xd4, 0xd5, 0xd6].includes(code) ? 'typed function references' : undefined
}

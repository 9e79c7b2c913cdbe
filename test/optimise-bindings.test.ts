/** The build's rewriting of bundles: a bundle does what it did, and its constants are constant. */
import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import { optimiseBindings } from '../tools/optimise-bindings.ts'

/** Each passes its result to `report`. */
const SCRIPTS = {
  'a declaration inside a template literal': 'var TEXT = `\nvar SIZE = 8;\n`;\nreport(TEXT);',
  'a declaration inside a comment': '/*\nvar SIZE = 8;\n*/\nreport(typeof SIZE);',
  'a declaration inside a function': 'function f() {\nvar SIZE = 8;\nreturn SIZE;\n}\nreport([f(), typeof SIZE]);',
  'a local that hides a constant': 'var SIZE = 8;\nfunction f(SIZE) { return SIZE }\nreport([f(1), SIZE]);',
  'a constant as a key and in shorthand': 'var SIZE = 8;\nreport([{ SIZE }, { SIZE: 1 }.SIZE, "SIZE"]);',
  'a negative constant': 'var LOW = -2;\nreport([LOW ** 2, 1 - LOW, -LOW, LOW.toFixed(1)]);',
  'negative zero, fractions and infinity': 'var A = -0;\nvar B = 1 / 3;\nvar C = 1 / 0;\nreport([1 / A, B, C]);',
  'every operator':
    'var A = (7 + 2 - 1) * 3 / 2;\nvar B = A ** 2 | 1;\nvar C = ~B & 255 ^ 9;\nvar D = -C << 4 >> 1 >>> 2;\nreport([A, B, C, D]);',
  'names that are assigned to':
    'var A = 1;\nvar B = 1;\nvar C = 1;\nvar D = 1;\nvar E = 1;\nvar F = 1;\n' +
    'A++; B += 2; [C = 0] = [4]; ({ x: [...D], E } = { x: [5], E: 6 }); for (F of [7]);\nreport([A, B, C, D, E, F]);',
  'a name that is declared twice': 'var A = 1;\nvar first = A;\nif (first) { var A = 2 }\nreport([first, A]);',
  'a function that replaces itself': 'function f() { f = () => 2; return 1 }\nreport([f(), f()]);',
  'a function that is called above its declaration': 'var A = f();\nfunction f() { return 3 }\nreport(A);',
  'a strict script': '"use strict";\nfunction f() { return this }\nreport(f() === undefined);',
  'two variables in one statement': 'var A = 1, b = 2;\nb++;\nreport([A, b]);',
}

function resultOf(script) {
  const results = []
  runInNewContext(script, { report: (value) => results.push(structuredClone(value)) })
  expect(results).toHaveLength(1)
  return results[0]
}

test.each(Object.entries(SCRIPTS))('%s gives what it gave', (_, script) => {
  expect(resultOf(optimiseBindings(script))).toEqual(resultOf(script))
})

test('numbers are written out, and functions, classes and other constants become const', () => {
  const bundle = `#!/usr/bin/env node
var SHIFT = 12;
var SIZE = 1 << SHIFT;
var MASK = SIZE - 1;
var TABLE = new Uint8Array(SIZE);
var Pool = class {
};
var count = 0;
import { join } from "node:path";
function offset(address) {
  TABLE[count++] = 1;
  return address & MASK;
}
export {
  SIZE as PAGE_SIZE
};
`
  expect(optimiseBindings(bundle)).toBe(`#!/usr/bin/env node
import { join } from "node:path";
const offset = function offset(address) {
  TABLE[count++] = 1;
  return address & 4095;
};
const SIZE$ = 4096;
const TABLE = new Uint8Array(4096);
const Pool = class {
};
var count = 0;
export {
  SIZE$ as PAGE_SIZE
};
`)
})

test('exported declarations are left as they are', () => {
  const bundle = 'export var SIZE = 8;\nexport function size() {\n  return SIZE;\n}\n'
  expect(optimiseBindings(bundle)).toBe(bundle)
})

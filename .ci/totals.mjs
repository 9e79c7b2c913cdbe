/** Prints the totals of vitest's report. Its argument is the exit status of the whole run. */
import { existsSync, readFileSync } from 'node:fs'

const REPORT = '.test-report.json'

/** @type {{ status: string, assertionResults: { status: string }[] }[]} */
const files = existsSync(REPORT) ? JSON.parse(readFileSync(REPORT, 'utf8')).testResults : []
const tests = files.flatMap((file) => file.assertionResults)
const passed = tests.filter((test) => test.status === 'passed').length
const failed = tests.filter((test) => test.status === 'failed').length
const skipped = tests.length - passed - failed

// A file that fails outside its tests counts once, and so does a run that fails outside its files.
const brokenFiles = files.filter(
  (file) => file.status === 'failed' && file.assertionResults.every((test) => test.status !== 'failed'),
).length
const failures = Math.max(failed + brokenFiles, process.argv[2] === '0' ? 0 : 1)

if (skipped > 0) console.log(`Skipped: ${skipped}`)
console.log(`${passed} passed, ${failures} failed`)

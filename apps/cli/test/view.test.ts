import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { startViewer } from '../../web/test/viewer.ts'
import { folderWith, MEM, mem, SMALL } from './mem.ts'

async function serve() {
  const folder = folderWith({ 'named.rep': SMALL, 'other.rep': SMALL })
  const { url, stop } = await startViewer(MEM, [join(folder, 'named.rep')])
  onTestFinished(stop)
  async function ask(path, options = {}) {
    const [response] = await once(request(url, { path, ...options }).end(), 'response')
    return { status: response.statusCode, body: await text(response) }
  }
  return { url, folder, ask }
}

test('serves its page and the named traces on loopback, and nothing else', async () => {
  const { url, folder, ask } = await serve()
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  expect((await ask('/')).body).toContain('<title>mem view</title>')
  expect(await ask('/traces/0')).toEqual({ status: 200, body: SMALL })
  for (const path of [
    '/traces/1',
    '/../mem.js',
    '/%2e%2e/mem.js',
    '/assets/',
    '/traces/../other.rep',
    join(folder, 'other.rep'),
  ]) {
    expect((await ask(path)).status, path).toBe(404)
  }
  expect((await ask('/traces/0', { method: 'POST' })).status).toBe(405)
})

test('refuses a foreign Host', async () => {
  const { ask } = await serve()
  for (const host of ['example.com', '127.0.0.1.example.com', 'localhost.example.com:80']) {
    expect((await ask('/traces/0', { headers: { host } })).status, host).toBe(403)
  }
})

test('says so when its port is taken, or a trace is missing', async () => {
  const { url } = await serve()
  expect(mem(['view', '--port', new URL(url).port])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('in use'),
  })
  expect(mem(['view', 'missing.rep'])).toMatchObject({ status: 2, stderr: expect.stringContaining('missing.rep') })
})

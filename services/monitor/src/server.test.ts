import { get } from 'node:http'
import { createServer, Server } from 'node:net'
import { expect, onTestFinished, test, vi } from 'vitest'
import { extracted, smallTakes } from '../../../test/support/result-messages.ts'
import { checkAccess } from './loopback.ts'
import { type MonitorSettings, startMonitor } from './server.ts'
import type { Update } from './update.ts'

async function started(settings: MonitorSettings = { port: 0 }) {
  const monitor = await startMonitor(settings)
  onTestFinished(() => monitor.close())
  return monitor
}

/** Makes the next attempt to listen fail as the system would, so that no such address is ever opened. */
function refuseToListen(code: string) {
  const listen = vi.spyOn(Server.prototype, 'listen').mockImplementationOnce(function (this: Server) {
    process.nextTick(() => this.emit('error', Object.assign(new Error(code), { code })))
    return this
  })
  onTestFinished(() => listen.mockRestore())
  return listen
}

test.each(['0.0.0.0', '::', ''])('"%s" is never opened without a token', async (host) => {
  const listen = refuseToListen('EACCES')
  for (const token of [undefined, ''])
    await expect(startMonitor({ host, port: 0, token })).rejects.toThrow(/needs a token/)
  expect(listen).not.toHaveBeenCalled()
})

test('a name that only looks like loopback needs a token too', () => {
  for (const host of ['localhost.example', '127.0.0.1.example', '128.0.0.1'])
    expect(() => checkAccess({ host })).toThrow()
  for (const host of ['localhost', '127.0.0.2', '::1']) expect(() => checkAccess({ host })).not.toThrow()
})

test('a token lifts that refusal', async () => {
  const listen = refuseToListen('EACCES')
  await expect(startMonitor({ host: '0.0.0.0', port: 0, token: 'secret' })).rejects.toThrow(
    /cannot listen on 0.0.0.0: EACCES/,
  )
  expect(listen).toHaveBeenCalledOnce()
})

test("without a token, a request under another site's name is refused", async () => {
  const { url } = await started()
  const statusAs = (host: string) =>
    new Promise((resolve) => get(url, { headers: { host } }, (response) => resolve(response.resume().statusCode)))
  const names = ['localhost:1', '127.0.0.1', '[::1]:8420', 'monitor.example', 'localhost.example:8420']
  expect(await Promise.all(names.map(statusAs))).toEqual([200, 200, 200, 403, 403])
})

test('with a token, no route answers without it, and it stays out of links', async () => {
  const token = 'se&cret 青'
  const { url } = await started({ port: 0, token })
  expect(url).not.toContain('cret')
  for (const path of ['', 'update', 'report', 'monitor.js', '?token=wrong', '?token=']) {
    const response = await fetch(url + path, { headers: { authorization: 'Bearer wrong', cookie: 'polarstream=1' } })
    expect(response.status, path).toBe(401)
  }
  const entry = await fetch(`${url}?location=L1&token=${encodeURIComponent(token)}`, { redirect: 'manual' })
  expect(entry.headers.get('location')).toBe('./?location=L1')
  const [cookie] = entry.headers.getSetCookie()[0].split(';')
  expect(cookie).not.toContain('cret')
  expect((await fetch(`${url}update`, { headers: { cookie } })).status).toBe(200)
})

test('a script can give the token in a header', async () => {
  const { url } = await started({ port: 0, token: 'secret' })
  expect((await fetch(url, { headers: { authorization: 'Bearer secret' } })).status).toBe(200)
})

test('a busy default port gives way to a free one', async () => {
  const listen = refuseToListen('EADDRINUSE')
  const { url } = await started({})
  expect(listen.mock.calls.map(([options]) => options)).toMatchObject([{ host: '127.0.0.1', port: 8420 }, { port: 0 }])
  expect((await fetch(url)).status).toBe(200)
})

test('a busy port that was asked for is an error', async () => {
  const occupant = createServer()
  await new Promise<void>((resolve) => occupant.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => void occupant.close())
  const { port } = occupant.address() as { port: number }
  await expect(startMonitor({ port })).rejects.toThrow(`port ${port} is in use`)
})

test('nothing is queued for a client that is away: one answer brings it up to date', async () => {
  const monitor = await started()
  const messages = await extracted(smallTakes({ locations: 3 }))
  const update = async (earlier?: Update): Promise<Update> => {
    const have = earlier?.regions.map(({ markup }) => /data-stamp="(.*?)"/.exec(markup)?.[1]).join(' ') ?? ''
    return (await fetch(`${monitor.url}update?${new URLSearchParams({ have })}`)).json() as Promise<Update>
  }
  const empty = await update()
  for (const message of messages) monitor.accept(message)
  const caughtUp = await update(empty)
  expect(caughtUp.regions.map(({ id }) => id)).toEqual(['bar', 'top', 'letters', 'body'])
  expect(caughtUp.regions[3].markup).toContain('3 to use with care')

  const held = update(caughtUp)
  for (const message of messages) monitor.accept(message)
  expect(await Promise.race([held, new Promise((resolve) => setTimeout(resolve, 200, 'held'))])).toBe('held')
  monitor.accept({
    type: 'Exclusion',
    body: { campaign: 'simulated', location: 'L001', revision: 1, excluded: true, reason: 'rain' },
  })
  expect((await held).regions.map(({ id }) => id)).toEqual(['top', 'body'])
})

// What a service does with messages and state of a newer release.
import { Publisher, readDeadLetters, runStage } from '@polarstream/bus'
import { resolveSettings } from '@polarstream/core'
import { defineAnalysis } from '@polarstream/core/node'
import { MessageError } from '@polarstream/schemas'
import { STAGES } from '@polarstream/topology'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest'
import { readJson, scratchFolders } from '../support/cli.ts'
import { Installation } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

/** Stages in this process play an older release: they refuse these types of message in the first release's words. */
const unknownTypes = vi.hoisted(() => new Set<string>())
vi.mock('@polarstream/schemas/codec', async (original) => {
  const codec = await original<typeof import('@polarstream/schemas/codec')>()
  const fingerprintOf = (bytes: Uint8Array) => Buffer.from(bytes.subarray(2, 10)).toString('hex')
  const unknown = new Set<string>()
  function decodeMessage(bytes: Uint8Array) {
    if (!unknown.has(fingerprintOf(bytes))) {
      const message = codec.decodeMessage(bytes)
      if (!unknownTypes.has(message.type)) return message
      unknown.add(fingerprintOf(bytes))
    }
    throw new MessageError('MESSAGE_UNKNOWN_SCHEMA', `its schema (fingerprint ${fingerprintOf(bytes)}) is unknown`)
  }
  return { ...codec, decodeMessage }
})

const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation

beforeAll(async () => {
  kafka = await startKafka()
})
afterAll(() => kafka?.remove())
beforeEach(async () => {
  site = await Installation.open(kafka)
})
afterEach(() => site.close())

async function runOlderStagesUntil(letters: number): Promise<void> {
  const stop = new AbortController()
  const running = STAGES.map(async (stage) => {
    const code = (await stage.load())(defineAnalysis('live', resolveSettings()))
    await runStage({ ...site.context, signal: stop.signal }, { ...stage, stageFor: async () => code, idleMs: 500 })
  })
  await until('all is refused', async () => (await readDeadLetters(site.context)).length === letters)
  stop.abort()
  await Promise.all(running)
}

test('an upgraded service processes what it could not read before, also from fragments, and clears the letters', async () => {
  const shape = { locations: 2, azimuths: 2, snapshots: 2, elements: 32, taps: 2048 }
  const folder = await simulateInto(scratch(), { campaign: 'c', ...shape })
  const [raw] = await messagesOf(folder)
  const [, reduced] = await messagesOf(folder, true)
  const publisher = new Publisher(site.bus)
  const records = [...raw, ...reduced].map((message) => publisher.encode(message))
  expect(records[1]).toHaveLength(2)
  // Last slices first, with other messages between the slices of each.
  await publisher.send([...records.flatMap((slices) => slices.slice(1)), ...records.map(([first]) => first)])
  unknownTypes.add('Snapshot').add('Take')
  // 8 snapshots and 4 Takes are unknown, and 4 sweeps then lack their Take.
  await runOlderStagesUntil(16)

  const early = await site.cli('export', 'c', '--out', scratch(), '--wait', '1')
  expect([early.code, early.stderr]).toEqual([1, expect.stringMatching(/8 messages of a newer release.*upgraded/)])

  site.service('all', '--idle-seconds', '2')
  const out = scratch()
  const { code, stderr } = await site.cli('export', 'c', '--out', out)
  expect(code, stderr).toBe(0)
  assertSameResults(out, await analyzed(folder))
  expect(await readDeadLetters(site.context)).toEqual([])

  const value = Buffer.from('c301010203040506070800', 'hex')
  await publisher.send(publisher.place({ topic: 'sweeps', key: 'c/L009/1' }, value))
  await publisher.send(publisher.place({ topic: 'locations', key: 'c' }, value))
  expect((await site.cli('export', 'c', '--out', out)).code).toBe(2)
  const warnings = readJson(out, 'analysis.json').warnings.join('\n')
  expect(warnings).toMatch(/path-extraction could not read 1 message of a newer release \(L009\)/)
  expect(warnings).toMatch(/left out: 1 result of a newer release/)
})

test('checkpoints and analyses of a newer release stop a program with a clear message', async () => {
  const send = (topic: string, key: string, json: object) =>
    site.bus.transport.send([
      { topic: site.bus.nameOf(topic), partition: 0, key, value: Buffer.from(JSON.stringify(json)) },
    ])
  await send('delay-profile-state', '0/0/position/', { version: 99 })
  const { run } = site.service('delay-profile')
  expect([await run.exited, run.stderr]).toEqual([1, expect.stringMatching(/checkpoint in .* newer polarstream/)])

  await send('analyses', 'any', { version: 99, campaign: 'c' })
  const { code, stderr } = await site.cli('export', 'c', '--out', scratch())
  expect([code, stderr]).toEqual([1, expect.stringMatching(/analysis of campaign "c" .* newer polarstream/)])
})

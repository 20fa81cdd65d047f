// What a service does with messages and state of a newer release.
import { join } from 'node:path'
import { Publisher, readDeadLetters } from '@polarstream/bus'
import { STAGES } from '@polarstream/topology'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest'
import { readJson, scratchFolders, startCli } from '../support/cli.ts'
import { firstRelease } from '../support/first-release.ts'
import { Installation } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let site: Installation

beforeAll(async () => {
  ;[kafka] = await Promise.all([startKafka(), firstRelease()])
})
afterAll(() => kafka?.remove())
beforeEach(async () => {
  site = await Installation.open(kafka)
})
afterEach(() => site.close())

async function runFirstReleaseUntil(letters: number): Promise<void> {
  const cli = join(await firstRelease(), 'dist/cli.js')
  const runs = STAGES.map(({ name }) => startCli(['service', name], site.env, cli))
  try {
    await until('all is refused', async () => (await readDeadLetters(site.context)).length === letters)
  } finally {
    for (const { child } of runs) child.kill()
    await Promise.all(runs.map(({ exited }) => exited))
  }
}

test('an upgraded service processes what the first release could not read, also from fragments, and clears the letters', async () => {
  const shape = { locations: 2, azimuths: 2, snapshots: 2, elements: 32, taps: 2048 }
  const folder = await simulateInto(scratch(), { campaign: 'c', ...shape })
  const [raw] = await messagesOf(folder)
  const [, reduced] = await messagesOf(folder, true)
  const publisher = new Publisher(site.bus)
  const records = [...raw, ...reduced].map((message) => publisher.encode(message))
  expect(records[1]).toHaveLength(2)
  // Last slices first, with other messages between the slices of each.
  await publisher.send([...records.flatMap((slices) => slices.slice(1)), ...records.map(([first]) => first)])
  // It knows none of today's 8 snapshots, 4 sweeps and 4 Takes.
  await runFirstReleaseUntil(16)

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

  await send('path-extraction-state', '0/0/position/', { version: 2, schemas: ['0102030405060708'] })
  const other = site.service('path-extraction').run
  expect([await other.exited, other.stderr]).toEqual([1, expect.stringMatching(/whose messages have more fields/)])

  await send('analyses', 'any', { version: 99, campaign: 'c' })
  const { code, stderr } = await site.cli('export', 'c', '--out', scratch())
  expect([code, stderr]).toEqual([1, expect.stringMatching(/analysis of campaign "c" .* newer polarstream/)])
})

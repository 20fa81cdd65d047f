// The faults after which `export` must still equal `analyze`, for one transport.
import { createHash } from 'node:crypto'
import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { pipelineLag, type WholeMessage } from '@polarstream/bus'
import { loadCampaign, locationFiles } from '@polarstream/campaign'
import { Random } from '@polarstream/core'
import { encodeMessage } from '@polarstream/schemas/codec'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { scratchFolders } from './cli.ts'
import { Installation, STAGES } from './installation.ts'
import { startKafka, type TestKafka } from './stack.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from './stored-campaign.ts'
import { until } from './until.ts'

const SEED = Number(process.env.POLARSTREAM_TEST_SEED ?? 1)

const agentOf = (folder: string, name = 'agent') => ['agent', folder, '--state', join(folder, `${name}.state`)]

export function faultScenarios(transportEnv: () => Promise<Record<string, string>>): void {
  const scratch = scratchFolders(afterAll)
  let kafka: TestKafka
  let site: Installation

  beforeAll(async () => {
    const env = await transportEnv()
    kafka = await startKafka()
    // Never idle: however slow the machine, a Take that the shuffle sends last is waited for.
    const timing = { POLARSTREAM_SESSION_TIMEOUT_MS: '2500', POLARSTREAM_IDLE_SECONDS: '3600' }
    site = await Installation.open(kafka, { ...env, ...timing })
    await Promise.all([...STAGES, ...STAGES].map((stage) => site.service(stage).healthy()))
  })
  afterAll(async () => {
    await site?.close()
    await kafka?.remove()
  })

  const simulated = (campaign: string, options = {}) => simulateInto(scratch(), { campaign, seed: SEED, ...options })

  async function expectEqualExport(campaign: string, folder: string): Promise<void> {
    const out = join(folder, 'exported')
    const [{ code, stderr }, expected] = await Promise.all([
      site.cli('export', campaign, '--out', out),
      analyzed(folder),
    ])
    expect(code, stderr).toBe(0)
    assertSameResults(out, expected)
    await awaitAreas(site, campaign)
    for (const stage of STAGES) expect(site.running(stage)).toHaveLength(2)
  }

  /**
   * Sends a campaign in a seeded shuffle, with a fault after each part but the last. Each fault meets sweeps and
   * locations that are half done: some of their messages are in a checkpoint, and some have only just been sent.
   */
  async function sendWithFaults(campaign: string, faults: (() => Promise<unknown>)[], copies = 1): Promise<void> {
    const folder = await simulated(campaign)
    const random = new Random(SEED, campaign.length)
    // Half of the locations go one after the other, so that there are results before the first fault.
    const [early, late] = await messagesOf(folder).then((all) => [all.slice(0, 3), all.slice(3).flat()])
    const messages = random.shuffled(Array<WholeMessage[]>(copies).fill(late).flat())
    const partSize = Math.ceil(messages.length / (2 * faults.length + 1))
    for (const fault of faults) {
      await site.publish([...early.splice(0, 1).flat(), ...messages.splice(0, partSize)])
      await until('the stages have caught up', async () => {
        const lags = await pipelineLag(site.bus, ['delay-profile', 'path-extraction']).catch(() => undefined)
        return lags?.every(({ lag }) => lag === 0)
      })
      await site.publish(messages.splice(0, partSize))
      await fault()
    }
    await site.publish([...early.flat(), ...messages])
    await expectEqualExport(campaign, folder)
  }

  test('three agents at once, one of them reducing, give what analyze gives', async () => {
    const folder = await simulated('three-vans', { locations: 9 })
    const agents = await Promise.all([
      site.cli(...agentOf(folder, 'van-1'), '--vehicle', 'van-1'),
      site.cli(...agentOf(folder, 'van-2'), '--vehicle', 'van-2'),
      site.cli(...agentOf(folder, 'van-3'), '--vehicle', 'van-3', '--reduce'),
    ])
    for (const { code, stderr } of agents) expect(code, stderr).toBe(0)
    await expectEqualExport('three-vans', folder)
    for (const stage of ['delay-profile', 'path-extraction']) {
      for (const instance of site.running(stage)) {
        expect(await instance.metric('polarstream_records_total'), `each ${stage} has a share`).toBeGreaterThan(0)
      }
    }
  })

  test('kill -9 of each service in mid-location loses nothing', () =>
    sendWithFaults(
      'killed',
      STAGES.map((stage) => async () => {
        await Promise.all(site.running(stage).map((instance) => instance.stop('SIGKILL')))
        site.service(stage)
        site.service(stage)
      }),
    ))

  test('instances that leave and join in mid-location lose nothing, and leave cleanly', () =>
    sendWithFaults('handed-over', [
      async () => {
        const leaving = STAGES.map((stage) => site.running(stage)[0])
        expect(await Promise.all(leaving.map((instance) => instance.stop()))).toEqual([0, 0, 0])
        for (const instance of leaving) expect(instance.logs().at(-1)).toMatchObject({ msg: 'stopped' })
      },
      async () => STAGES.map((stage) => site.service(stage)),
    ]))

  test('instances that freeze, lose their partitions and wake again spoil nothing', async () => {
    await Promise.all(STAGES.flatMap((stage) => site.running(stage)).map((instance) => instance.healthy()))
    const frozen = STAGES.map((stage) => site.running(stage)[0].run.child)
    await sendWithFaults('frozen-for-a-while', [
      async () => frozen.map((child) => child.kill('SIGSTOP')),
      async () => frozen.map((child) => child.kill('SIGCONT')),
    ])
  })

  test('a crash of the broker loses nothing, and makes no dead letter', async () => {
    await sendWithFaults('broker-crash', [() => kafka.restart('SIGKILL')])
    expect(await site.stored('DeadLetter')).toEqual([])
  })

  test('an agent that is killed and started again loses nothing', async () => {
    const folder = await simulated('agent-killed', { locations: 6, taps: 512 })
    const storedRecords = async () =>
      (await site.bus.ranges('impulse-responses')).reduce((sum, { high }) => sum + high, 0)
    const before = await storedRecords()
    // With its last file held back, the agent cannot finish before the signal, however slow this process is.
    const [last] = await locationFiles((await loadCampaign(folder)).locations[5])
    const aside = join(scratch(), 'last')
    renameSync(last, aside)
    const agent = site.start([...agentOf(folder), '--watch'])
    while ((await storedRecords()) === before) expect(agent.child.exitCode, agent.stderr).toBeNull()
    agent.child.kill('SIGKILL')
    await agent.exited
    renameSync(aside, last)
    const { code, stderr } = await site.cli(...agentOf(folder))
    expect(code, stderr).toBe(0)
    await expectEqualExport('agent-killed', folder)
  })

  test('everything published twice counts once', async () => {
    await sendWithFaults('twice', [], 2)
    const folder = await simulated('twice')
    // Data that is sent again in full is answered again, in case the broker has lost the answer. It must be the same one.
    const distinct = async (type: 'Sweep' | 'LocationResult') => {
      const encoded = (await site.stored(type)).map((body) => encodeMessage({ type, body } as WholeMessage))
      return new Set(encoded.map((bytes) => createHash('sha256').update(bytes).digest('hex')))
    }
    const outputs = async () => [await distinct('Sweep'), await distinct('LocationResult')]
    const before = await outputs()
    // Half of each sweep once more: it must not be taken for a short sweep.
    const again = (await messagesOf(folder)).flat()
    await site.publish(again.filter(({ type, body }) => type !== 'Snapshot' || body.snapshot < 2))
    await site.publish(again)
    await expectEqualExport('twice', folder)
    expect(await outputs()).toEqual(before)
  })
}

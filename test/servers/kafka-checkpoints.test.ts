// The runners on a real broker, moved step by step, so that each crash and each overlap happens for certain.
import type { WholeMessage } from '@polarstream/bus'
import { EMPTY_PATH, type GatheringStage, keyOf, newTake, PolarstreamError } from '@polarstream/core'
import type { Take } from '@polarstream/schemas'
import { stageNamed, type Topic } from '@polarstream/topology'
import type { OutgoingRecord, StoredRecord } from '@polarstream/transport'
import kafkajs from 'kafkajs'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest'
import { StageMember, type StageOptions } from '../../runtime/bus/src/gathering/stage-runner.ts'
import { readRecords } from '../../runtime/bus/src/records.ts'
import { partitionOf } from '../../runtime/bus/src/routing.ts'
import { Installation } from '../support/installation.ts'
import { startKafka, type TestKafka } from '../support/stack.ts'
import { awaitAreas } from '../support/stored-campaign.ts'
import { until } from '../support/until.ts'

const IDLE_MS = 60_000
const TIDY_MS = 10_000
const PARTITION = partitionOf('c/L/1', 12)
let kafka: TestKafka
let site: Installation
let nowMs: number

beforeAll(async () => {
  kafka = await startKafka({ properties: { 'log.cleaner.backoff.ms': 100 } })
})
afterAll(() => kafka?.remove())
beforeEach(async () => {
  site = await Installation.open(kafka)
  nowMs = 0
})
afterEach(() => site.close())

interface Gathered {
  refs: string[]
  notes: string[]
  reported: boolean
}

/** Gathers three Takes of one area. It counts duplicates, so a message that is handled twice shows. */
const threes: GatheringStage<'Take', Gathered> = {
  keyOf: ({ body }) => keyOf(body.area),
  async handle(known, { body }, ref, context) {
    if (body.vehicle === 'poison') throw new TypeError('a bug')
    const state = { refs: [...(known?.refs ?? []), ref], notes: body.notes, reported: false }
    return state.refs.length === 3 ? this.settle(state, context) : state
  },
  async settle(state, context) {
    const takes = (await context.load(state.refs).catch(() => [])).map((message) => message?.body as Take)
    const vehicle = takes.map((take) => take.vehicle).join('')
    context.emit({ type: 'Progress', body: { ...takes[0], vehicle, analysis: 'live', azimuthsDeg: [], passes: [] } })
    return { ...state, reported: true }
  },
  phaseOf: ({ refs, reported }) => (!reported ? 'open' : refs.length < 3 ? 'settled' : 'done'),
  refsOf: ({ refs }) => refs,
}

const take = (vehicle: string, fields: Partial<Take> = {}): WholeMessage => ({
  type: 'Take',
  body: newTake({ campaign: 'c', location: 'L', area: 'x', vehicle, problem: 'none', ...fields }),
})
const outputs = async () => (await site.stored('Progress')).map(({ vehicle }) => vehicle)

async function recordsOf(topic: Topic, from = 0): Promise<StoredRecord[]> {
  const { high } = (await site.bus.ranges(topic))[PARTITION]
  const records = []
  for await (const record of readRecords(site.context, topic, PARTITION, from, high)) records.push(record)
  return records
}

/** The keys that compaction leaves in the changelog. */
async function survivors(): Promise<string[]> {
  const last = new Map((await recordsOf('path-extraction-state')).map(({ key, value }) => [key as string, value]))
  return [...last].flatMap(([key, value]) => (value ? [key.slice(key.indexOf('/') + 1)] : []))
}

/** Has the broker compact the changelog now, not in an hour, and waits until it has. */
async function compact(settings = {}, isDone = (_: StoredRecord[]) => true): Promise<void> {
  const topic = site.bus.nameOf('path-extraction-state')
  const eager = { 'cleanup.policy': 'compact', 'segment.ms': '1', 'min.cleanable.dirty.ratio': '0', ...settings }
  const configEntries = Object.entries(eager).map(([name, value]) => ({ name, value }))
  const admin = new kafkajs.Kafka({ ...kafka.connection, logLevel: kafkajs.logLevel.NOTHING }).admin()
  await admin.connect()
  await admin.alterConfigs({
    validateOnly: false,
    resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name: topic, configEntries }],
  })
  await admin.disconnect()
  await until('each key is there once', async () => {
    // The newest segment is left alone, so a stray record starts another.
    await site.bus.transport.send([{ topic, partition: PARTITION, key: 'stray', value: null }])
    const records = (await recordsOf('path-extraction-state')).filter(({ key }) => key !== 'stray')
    return new Set(records.map(({ key }) => key)).size === records.length && isDone(records)
  })
}

async function instance(options: Partial<StageOptions> = {}) {
  const member = new StageMember(site.context, {
    ...stageNamed('path-extraction'),
    name: 'threes',
    stageFor: async () => threes,
    idleMs: IDLE_MS,
    keepDone: Infinity,
    nowMs: () => nowMs,
    cacheBytes: 0,
    ...options,
  })
  const assign = () => member.assign([{ topic: 'sweeps', partition: PARTITION }])
  await assign()
  return {
    assign,
    /** As a group would deliver from the offset `from`. */
    async read(from = 0) {
      const records = await recordsOf('sweeps', from)
      const next = (records.at(-1) as StoredRecord).offset + 1
      await member.processBatch('sweeps', { topic: 'sweeps', partition: PARTITION, records, next, high: next })
    },
    tick(passedMs = 0) {
      nowMs += passedMs
      return member.tick(async () => true).then(() => member.saved())
    },
  }
}

/** Makes the process die, as far as the runner can tell, at the first send that `fatal` picks. */
function crashAt(fatal: (record: OutgoingRecord) => boolean) {
  const { transport } = site.bus
  const send = transport.send.bind(transport)
  return vi.spyOn(transport, 'send').mockImplementation((records) => {
    return records.some(fatal) ? Promise.reject(new Error('crash')) : send(records)
  })
}

test.each([
  ['its output', ({ topic }: OutgoingRecord) => topic.endsWith('progress'), ['abc']],
  ['its state', ({ key }: OutgoingRecord) => key.includes('/done/'), ['abc', 'abc']],
  ['its position', ({ key }: OutgoingRecord) => key.includes('/position/'), ['abc', 'abc']],
])('a crash before %s is stored loses no message and counts none twice', async (_, fatal, expected) => {
  const first = await instance()
  await site.publish([take('a')])
  await first.read()
  await first.tick()
  await site.publish([take('b'), take('c')])
  const spy = crashAt(fatal)
  await expect(first.read().then(() => first.tick())).rejects.toThrow('crash')
  spy.mockRestore()
  const second = await instance()
  await second.read()
  await second.tick()
  expect(await outputs()).toEqual(expected)
})

test('the late checkpoint of an instance that has lost its partition replaces nothing, even when compacted', async () => {
  const zombie = await instance()
  await site.publish([take('a')])
  await zombie.read()
  await site.publish([take('b')])
  const owner = await instance()
  await owner.read()
  await owner.tick(TIDY_MS)
  await zombie.tick(TIDY_MS)
  await zombie.tick()
  await compact()

  await site.publish([take('c')])
  const next = await instance()
  await next.read(1)
  await next.tick()
  expect(await outputs()).toEqual(['abc'])
  expect(await survivors()).toContain('2/open/["x"]')
})

test('an instance that has slept until the tombstones were gone does not bring back what they deleted', async () => {
  const sleeper = await instance({ keepDone: 0 })
  await site.publish([take('a')])
  await sleeper.read()
  await sleeper.tick(TIDY_MS)
  const owner = await instance({ keepDone: 0 })
  await site.publish([take('b'), take('c')])
  await owner.read()
  await owner.tick(TIDY_MS)
  await owner.tick()
  await compact({ 'delete.retention.ms': '0' }, (records) => records.every(({ value }) => value !== null))

  const now = Date.now
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 2 * 3_600_000)
  const starts = await sleeper.assign().finally(() => clock.mockRestore())
  expect(starts).toEqual([{ topic: 'sweeps', partition: PARTITION, next: 3 }])
  await sleeper.tick(10 * IDLE_MS)
  expect(await outputs()).toEqual(['abc'])
})

test('offsets that another member has committed too far skip no message', async () => {
  await site.publish([take('a'), take('b'), take('c')])
  const owner = await instance()
  await owner.read(2)
  await owner.tick()
  expect(await outputs()).toEqual(['abc'])
})

test('a key is not idle while its next message waits in the backlog, and late data completes it', async () => {
  const owner = await instance()
  await site.publish([take('a')])
  await owner.read()
  await site.publish([take('b')])
  await owner.tick(10 * IDLE_MS)
  await owner.read()
  await owner.tick(IDLE_MS - 1)
  expect(await outputs()).toEqual([])
  await owner.tick(1)
  await owner.tick(10 * IDLE_MS)
  await site.publish([take('c')])
  await owner.read()
  await owner.tick()
  expect(await outputs()).toEqual(['ab', 'abc'])
})

test('what a restart must read does not grow with finished keys', async () => {
  const owner = await instance({ keepDone: 2 })
  for (const area of ['p', 'q', 'r', 's', 't']) {
    for (const vehicles of ['a', 'bc']) {
      await site.publish([...vehicles].map((vehicle) => take(vehicle, { area })))
      await owner.read()
      await owner.tick(TIDY_MS)
    }
  }
  await owner.tick(TIDY_MS)
  expect(await survivors()).toEqual(['12/done/["s"]', '15/done/["t"]', '15/position/'])
})

test('a state too large for one record is restored, and cleared when it is replaced', async () => {
  const first = await instance()
  await site.publish([take('a'), take('b', { notes: ['n'.repeat(2_000_000)] })])
  await first.read()
  await first.tick()
  expect(await survivors()).toContain('4/open/["x"]#2')
  await site.publish([take('c')])
  const second = await instance()
  await second.read()
  await second.tick(TIDY_MS)
  await second.tick()
  expect(await outputs()).toEqual(['abc'])
  expect(await survivors()).toEqual(['5/done/["x"]', '5/position/'])
})

test('a message that makes the stage throw is a dead letter, and the others go on', async () => {
  await site.publish([take('a'), take('poison'), take('b'), take('c')])
  const owner = await instance()
  await owner.read()
  await owner.tick()
  expect(await outputs()).toEqual(['abc'])
  expect(await site.stored('DeadLetter')).toMatchObject([
    { code: 'STAGE_FAILED', offset: '1', campaign: 'c', location: 'L', reason: 'it could not be processed: a bug' },
  ])
})

test('a failed read is no dead letter: an outage is waited out, and a refusal stops the runner', async () => {
  await site.publish([...'abcdef'].map((vehicle, at) => take(vehicle, { area: at < 3 ? 'x' : 'y' })))
  const { transport } = site.bus
  const read = transport.read.bind(transport)
  const failing = (code: 'SERVER_UNAVAILABLE' | 'SERVER_REFUSED') => () => ({
    [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new PolarstreamError(code, code)) }),
  })
  const owner = await instance()
  const spy = vi.spyOn(transport, 'read')
  for (const step of [read, failing('SERVER_UNAVAILABLE'), read, failing('SERVER_REFUSED')])
    spy.mockImplementationOnce(step)
  await expect(owner.read()).rejects.toThrow('SERVER_REFUSED')
  await vi.waitFor(async () => expect(await outputs()).toEqual(['abc']), 30_000)
  expect(await site.stored('DeadLetter')).toEqual([])
})

test('a stale area that was written last, as by an instance that has lost its campaign, is put right', async () => {
  await Promise.all(['path-extraction', 'aggregator'].map((stage) => site.service(stage).healthy()))
  const paths = [{ ...EMPTY_PATH, pVv: 4, pVh: 1, pHv: 2, pHh: 3 }]
  const located = (location: string) =>
    take('v', { location, problem: null, pathList: { carrierHz: null, paths, polarizedAngle: null } })
  const lastWith = (count: number) =>
    until(`the area has ${count}`, async () => {
      const last = (await site.stored('AreaResult')).at(-1)
      return last?.locations === count ? last : undefined
    })
  await site.publish([located('L1')])
  const stale = await lastWith(1)
  await site.publish([located('L2')])
  await lastWith(2)
  await awaitAreas(site, 'c')
  await site.publish([{ type: 'AreaResult', body: stale }])
  await awaitAreas(site, 'c')
})

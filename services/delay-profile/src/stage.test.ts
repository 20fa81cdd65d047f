import { bytesOf, DirectRunner, floatsOf, type StageContext } from '@polarstream/core'
import { firstReleaseDigest } from '@polarstream/core/checksums'
import type { Snapshot, Sweep } from '@polarstream/schemas'
import { expect, test } from 'vitest'
import { delayProfileStage } from './index.ts'

/** One port and one tap, whose sample is `value` + 0j. */
function snapshot(index: number, value: number, change: Partial<Snapshot> = {}): Snapshot {
  const identity = { campaign: 'c', location: 'l', take: 1, txPol: 'V', azimuthDeg: 0, snapshot: index } as const
  const shape = { snapshotCount: 3, rxPols: 'V', elements: 1, taps: 1, format: 'complex64', scale: 1 } as const
  return { ...identity, ...shape, samples: bytesOf(Float32Array.of(value, 0)), ...change }
}

async function run(...steps: (Snapshot | 'idle')[]) {
  const sweeps: { snapshots: number; power: number }[] = []
  const refusals: string[] = []
  const runner = new DirectRunner(delayProfileStage, {
    forward: ({ body }) =>
      void sweeps.push({ snapshots: (body as Sweep).snapshots, power: floatsOf((body as Sweep).lagSums)[0] }),
    refuse: (reason) => refusals.push(reason),
  })
  for (const step of steps) await (step === 'idle' ? runner.settle() : runner.push({ type: 'Snapshot', body: step }))
  return { sweeps, refusals }
}

test('a short sweep is averaged over what it has, and a late snapshot completes it', async () => {
  const { sweeps } = await run(snapshot(2, 1), snapshot(0, 3), 'idle', 'idle', snapshot(1, 2), 'idle')
  expect(sweeps).toEqual([
    { snapshots: 2, power: 5 },
    { snapshots: 3, power: expect.closeTo(14 / 3, 5) },
  ])
})

test('a duplicate is not counted twice, and other samples under its identity are refused', async () => {
  const { sweeps, refusals } = await run(snapshot(0, 3), snapshot(0, 3), snapshot(0, 4), 'idle')
  expect(sweeps).toEqual([{ snapshots: 1, power: 9 }])
  expect(refusals).toEqual([expect.stringMatching(/snapshot 0 of Tx V at azimuth 0°.*other samples/)])
})

test('int16 samples are scaled, also at an odd address', async () => {
  const samples = Uint8Array.of(0, ...bytesOf(Int16Array.of(-300, 400))).subarray(1)
  const { sweeps } = await run(snapshot(0, 0, { snapshotCount: 1, format: 'cint16', scale: 0.01, samples }))
  expect(sweeps).toEqual([{ snapshots: 1, power: 25 }])
})

/** A snapshot of 1,023 taps, of which one may be 60 dB higher. */
function long(raisedTap?: number): Snapshot {
  const samples = new Float32Array(2 * 1023).fill(1)
  if (raisedTap !== undefined) samples[2 * raisedTap] = 1000
  return snapshot(0, 0, { taps: 1023, samples: bytesOf(samples) })
}

test('a change to any one tap, or to the scale, is a conflict', async () => {
  const changed = [...Array.from({ length: 1023 }, (_, tap) => long(tap)), { ...long(), scale: 2 }]
  const { refusals } = await run(long(), long(), { ...long(), snapshotCount: 4 }, ...changed)
  expect(refusals).toHaveLength(1024)
})

test.each([
  ['stored', long(), 3],
  ['expired', undefined, 1],
])('a checkpoint of the first release knows its duplicates while the snapshot is %s', async (_, stored, conflicts) => {
  const digest = firstReleaseDigest(long().samples)
  expect(digest).toBe(firstReleaseDigest(long(1).samples))
  const refused: string[] = []
  const context = {
    load: async (_) => [stored && { type: 'Snapshot', body: stored }],
    refuse: (ref) => void refused.push(ref),
  } as StageContext
  const others = [long(1), { ...long(), scale: 2 }, { ...long(), samples: long().samples.map((byte) => byte ^ 1) }]
  for (const [at, body] of [long(), ...others].entries()) {
    const state = { expected: 3, held: { 0: { ref: 'old', digest } }, count: 1, emitted: 0 }
    await delayProfileStage.handle(state, { type: 'Snapshot', body }, String(at), context)
  }
  expect(refused).toEqual(['1', '2', '3'].slice(-conflicts))
})

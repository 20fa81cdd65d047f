import { createHash } from 'node:crypto'
import {
  describeSweep,
  type GatheringStage,
  keyOf,
  type MessageRef,
  type StageContext,
  sampledDigest,
} from '@polarstream/core'
import type { Analysis, Progress, Sweep, Take } from '@polarstream/schemas'
import { type Extractor, type ExtractorOptions, extractor } from './extract.ts'
import { type HeldSweep, misfitOf, plannedSweeps, slotOf, type TakeState } from './take-state.ts'

/** Returns whether the take is newer than the one held. */
function acceptTake(state: TakeState, take: Take, ref: MessageRef, context: StageContext): boolean {
  const digest = createHash('sha256')
    .update(JSON.stringify({ ...take, revision: 0, sweepsSent: null }))
    .digest('base64')
  const changed = digest !== state.takeDigest
  if (state.take && take.revision <= state.take.revision) {
    if (changed && take.revision === state.take.revision) {
      const which = `revision ${take.revision} of take ${take.take} at location ${take.location}`
      context.refuse(ref, `${which} came before with other contents; raise the revision`)
    }
    return false
  }
  state.take = { ...take, pathList: take.pathList && { ...take.pathList, paths: [] } }
  state.takeDigest = digest
  state.stale ||= changed
  return true
}

/** Returns the sweep as held, if it adds anything. */
function acceptSweep(state: TakeState, sweep: Sweep, ref: MessageRef, context: StageContext): HeldSweep | undefined {
  const slot = slotOf(sweep)
  const earlier = state.sweeps[slot]
  const digest = sampledDigest(sweep.lagSums)
  if (earlier && earlier.snapshots >= sweep.snapshots) {
    if (earlier.snapshots === sweep.snapshots && earlier.digest !== digest) {
      const which = `the sweep ${describeSweep(sweep)} at location ${sweep.location}`
      context.refuse(ref, `${which} came before with other samples; send a new measurement as a new take`)
    }
    return undefined
  }
  const { txPol, azimuthDeg, rxPols, elements, taps, snapshots } = sweep
  state.sweeps[slot] = { txPol, azimuthDeg, rxPols, elements, taps, snapshots, ref, digest, accounted: false }
  return state.sweeps[slot]
}

function progressOf(analysis: Analysis, take: Take, planned: (HeldSweep | null)[][]): Progress {
  const { campaign, location, area, vehicle, simulated, recording } = take
  const passes = (recording?.layout.passes ?? []).map(({ txPol }, pass) => ({
    txPol,
    received: planned[pass].map(Boolean),
  }))
  const azimuthsDeg = recording?.layout.azimuthsDeg ?? []
  return { analysis: analysis.name, campaign, location, take: take.take, area, vehicle, simulated, azimuthsDeg, passes }
}

async function report(state: TakeState, take: Take, extract: Extractor, context: StageContext): Promise<void> {
  const planned = take.problem ? [] : plannedSweeps(state)
  const refs = planned.flat().flatMap((held) => (held ? [held.ref] : []))
  const loaded = (await context.load(refs)).map(({ body }) => body as Sweep)
  let next = 0
  const sweeps = planned.map((pass) => pass.map((held) => held && loaded[next++]))
  context.emit({ type: 'LocationResult', body: extract(take, sweeps) })
  state.stale = false
}

/** Takes and sweeps in; progress, and a result whenever a take is whole or has come to rest, out. */
export function pathExtractionStage(
  analysis: Analysis,
  options: ExtractorOptions = {},
): GatheringStage<'Take' | 'Sweep', TakeState> {
  const extract = extractor(analysis, options)
  return {
    name: 'path-extraction',
    accepts: ['Take', 'Sweep'],
    keyOf: ({ body }) => keyOf(body.campaign, body.location, body.take),

    async handle(known, { type, body }, ref, context) {
      const state = known ?? { take: null, takeDigest: '', sweeps: {}, stale: false }
      const added = type === 'Take' ? acceptTake(state, body, ref, context) : acceptSweep(state, body, ref, context)
      if (!added || !state.take) return state

      const planned = plannedSweeps(state)
      const slots = planned.flat()
      const held = slots.filter((sweep) => sweep !== null)
      for (const sweep of held) sweep.accounted = true
      if (added !== true) {
        if (state.take.problem || !held.includes(added)) return state
        state.stale = true
      }
      if (!state.stale) return state
      if (slots.length > 0) context.emit({ type: 'Progress', body: progressOf(analysis, state.take, planned) })
      if (state.take.problem || held.length === slots.length || held.length === state.take.sweepsSent) {
        // A path list is whole as it arrives, and only the message has its paths.
        await report(state, type === 'Take' ? body : state.take, extract, context)
      }
      return state
    },

    async settle(state, context) {
      // Not sooner: a revision of the take that has a place for the sweep may be on its way.
      for (const sweep of Object.values(state.sweeps)) {
        if (!sweep.accounted && !state.take?.problem)
          context.refuse(sweep.ref, misfitOf(sweep, state.take?.recording?.layout))
        sweep.accounted = true
      }
      if (state.stale && state.take) await report(state, state.take, extract, context)
      return state
    },

    phaseOf(state) {
      if (state.stale || Object.values(state.sweeps).some((sweep) => !sweep.accounted)) return 'open'
      return state.take && plannedSweeps(state).flat().every(Boolean) ? 'done' : 'settled'
    },

    refsOf: (state) => Object.values(state.sweeps).map(({ ref }) => ref),
  }
}

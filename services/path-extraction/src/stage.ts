import {
  areAllResent,
  COMPUTATION_VERSION,
  describeSweep,
  type GatheringStage,
  keyOf,
  loadVerified,
  type StageContext,
} from '@polarstream/core'
import type { Analysis, Progress, Sweep, Take } from '@polarstream/schemas'
import { acceptSweep, acceptTake, haveSameFields, isNotedSweep } from './accept.ts'
import { type Extractor, type ExtractorOptions, extractor } from './extract.ts'
import {
  describeMismatch,
  plannedSweeps,
  restoreTakeState,
  type SweepEntry,
  slotOf,
  type TakeState,
} from './take-state.ts'

function progressOf(analysis: Analysis, take: Take, planned: (SweepEntry | null)[][]): Progress {
  const { campaign, location, area, vehicle, simulated, recording } = take
  const passes = (recording?.layout.passes ?? []).map(({ txPol }, pass) => ({
    txPol,
    received: planned[pass].map(Boolean),
  }))
  const { azimuthsDeg = [], elevationsDeg = null } = recording?.layout ?? {}
  return {
    analysis: analysis.name,
    campaign,
    location,
    take: take.take,
    area,
    vehicle,
    simulated,
    azimuthsDeg,
    passes,
    elevationsDeg,
  }
}

/** [pass][azimuth] as in `plannedSweeps`, and the entries of the sweeps that the broker has lost. */
async function loadSweeps(state: TakeState, take: Take, context: StageContext) {
  const planned = take.problem ? [] : plannedSweeps(state)
  const entries = planned.flat().filter((entry) => entry !== null)
  const loaded = await loadVerified(context, entries, isNotedSweep)
  let next = 0
  const sweeps = planned.map((pass) => pass.map((entry) => (entry && (loaded[next++]?.body as Sweep)) ?? null))
  return { sweeps, lost: entries.filter((_, at) => !loaded[at]) }
}

async function report(
  state: TakeState,
  take: Take,
  extract: Extractor,
  context: StageContext,
  { onlyIfNoneLost = false } = {},
) {
  const { sweeps, lost } = await loadSweeps(state, take, context)
  if (onlyIfNoneLost && lost.length > 0) return
  for (const entry of lost) {
    context.reportLost(entry.ref, `the broker has lost the sweep ${describeSweep(entry)}; send the files again`)
    state.lost = { ...state.lost, [slotOf(entry)]: entry.ref }
    delete state.sweeps[slotOf(entry)]
  }
  context.emit({ type: 'LocationResult', body: extract(take, sweeps) })
  state.stale = false
  state.computationVersion = COMPUTATION_VERSION
}

const isOutdated = ({ computationVersion = 0 }: TakeState) => computationVersion < COMPUTATION_VERSION

/** Gathers the sweeps of each take. It emits progress, and a result when the take is complete or idle. */
export function pathExtractionStage(
  analysis: Analysis,
  { inMemory = false, ...options }: ExtractorOptions & { inMemory?: boolean } = {},
): GatheringStage<'Take' | 'Sweep', TakeState> {
  const extract = extractor(analysis, options)
  return {
    keyOf: ({ body }) => keyOf(body.campaign, body.location, body.take),

    async handle(known, { type, body }, ref, context) {
      const state = known ?? { take: null, takeDigest: '', sweeps: {}, stale: false }
      const added =
        type === 'Take' ? acceptTake(state, body, ref, context) : await acceptSweep(state, body, ref, context, inMemory)
      if (!added || !state.take) return state

      const planned = plannedSweeps(state)
      const slots = planned.flat()
      const present = slots.filter((sweep) => sweep !== null)
      for (const sweep of present) sweep.accounted = true
      // Sweeps that came long before their Take were refused because it was missing.
      if (added === true) for (const sweep of present) context.withdrawRefusal(sweep.ref)
      else {
        if (state.take.problem || !present.includes(added.entry)) return state
        if (added.adds === 'nothing' && (state.stale || !areAllResent(present))) return state
        state.stale = true
        // The other sweeps are likely to come again too. One result at the end is enough.
        if (added.adds === 'fields' && !haveSameFields(present)) return state
      }
      state.stale ||= isOutdated(state)
      if (!state.stale) return state
      if (slots.length > 0) context.emit({ type: 'Progress', body: progressOf(analysis, state.take, planned) })
      if (state.take.problem || present.length === slots.length || present.length === state.take.sweepsSent) {
        // A path list is whole as it arrives, and only the message has its paths.
        await report(state, type === 'Take' ? body : state.take, extract, context)
      }
      return state
    },

    async settle(state, context) {
      // Sweeps are refused only now, because a revision of the Take that lists them may have been on its way.
      for (const sweep of Object.values(state.sweeps)) {
        if (!sweep.accounted && !state.take?.problem)
          context.refuse(sweep.ref, describeMismatch(sweep, state.take?.recording?.layout))
        sweep.accounted = true
      }
      if (state.stale && state.take) await report(state, state.take, extract, context)
      return state
    },

    async recompute(state, lastRef, context) {
      // A stale state is about to be reported anyway.
      if (!state.take || state.stale || !isOutdated(state)) return state
      // Only the message has the paths of a path list.
      const take = state.take.pathList ? (await context.load([state.takeRef ?? lastRef]))[0]?.body : state.take
      if (take && 'revision' in take && take.revision === state.take.revision) {
        // The older result is better than one from fewer sweeps.
        await report(state, take as Take, extract, context, { onlyIfNoneLost: true })
      }
      return state
    },

    restore: restoreTakeState,

    phaseOf(state) {
      if (state.stale || Object.values(state.sweeps).some((sweep) => !sweep.accounted)) return 'open'
      return state.take && plannedSweeps(state).flat().every(Boolean) ? 'done' : 'settled'
    },

    refsOf: (state) => Object.values(state.sweeps).map(({ ref }) => ref),
  }
}

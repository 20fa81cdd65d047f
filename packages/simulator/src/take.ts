import { fromDb, Random, type SweepSource, type TakeSource } from '@polarstream/core'
import { type Layout, pointingsOf } from '@polarstream/schemas'
import type { SimulatedLocation } from './campaign.ts'
import { SweepFaults } from './faults.ts'
import { fillNormal } from './noise.ts'
import { Channel } from './response.ts'

/** Standard deviation of the step that the common phase takes from one snapshot to the next. */
const PHASE_DRIFT_RAD = 0.05

/** The noise power of one complex sample that puts the peak of the total delay profile `snrDb` above its noise. */
function noisePower(channel: Channel, { passes, azimuthsDeg, elements, taps }: Layout, snrDb: number): number {
  const profile = new Float64Array(taps)
  for (const pass of passes.keys()) {
    for (const azimuth of azimuthsDeg.keys()) {
      const response = channel.response(pass, azimuth)
      for (let at = 0; at < response.length; ) {
        for (let tap = 0; tap < taps; tap++, at += 2) profile[tap] += response[at] ** 2 + response[at + 1] ** 2
      }
    }
  }
  const peak = profile.reduce((highest, power) => Math.max(highest, power))
  return peak === 0 ? 1 : peak / (passes.length * azimuthsDeg.length * 2 * elements) / fromDb(snrDb)
}

function addTurned(into: Float32Array, start: number, response: Float64Array, rad: number): void {
  const [cos, sin] = [Math.cos(rad), Math.sin(rad)]
  for (let at = 0; at < response.length; at += 2) {
    into[start + at] += response[at] * cos - response[at + 1] * sin
    into[start + at + 1] += response[at] * sin + response[at + 1] * cos
  }
}

function dropPhases(samples: Float32Array): void {
  for (let at = 0; at < samples.length; at += 2) {
    samples[at] = Math.hypot(samples[at], samples[at + 1])
    samples[at + 1] = 0
  }
}

/** Each sweep is made when it is read, from seeds of its own: order and repeats change no sample. */
export function simulateTake(location: SimulatedLocation): TakeSource {
  const { take, seeds, snrDb, errors, faults } = location
  const { layout } = take.recording
  const { snapshots, elements, taps } = layout
  const channel = new Channel(location)
  let noiseSd: number | undefined

  const sweeps = layout.passes.flatMap(({ txPol, rxPols }, pass) =>
    pointingsOf(layout).map((pointing, azimuth): SweepSource => {
      const read = async (into: Float32Array) => {
        const random = new Random(...seeds, pass, azimuth)
        noiseSd ??= Math.sqrt(noisePower(channel, layout, snrDb) / 2)
        fillNormal(into, noiseSd, random)
        const faulty = new SweepFaults(faults, take.recording, seeds, pass * layout.azimuthsDeg.length + azimuth)
        const moving = errors.pathPhaseJitterRad > 0 ? random : undefined
        const received = () =>
          faulty.withCarrierOffset(channel.response(pass, azimuth, moving, faulty.nextStartChips()))
        const still = moving || faults.startJitterChips > 0 ? null : received()
        let rad = random.uniform(0, 2 * Math.PI)
        for (let snapshot = 0; snapshot < snapshots; snapshot++, rad = random.normal(rad, PHASE_DRIFT_RAD)) {
          const response = faulty.withLostSamples(still ?? received(), snapshot)
          addTurned(
            into,
            snapshot * response.length,
            response,
            rad + 2 * Math.PI * faults.carrierOffsetCycles * snapshot,
          )
        }
        faulty.finish(into)
        if (take.recording.sounder.powerOnly) dropPhases(into)
      }
      return { txPol, ...pointing, rxPols, snapshots, elements, taps, read }
    }),
  )
  return { take, sweeps, close: async () => {} }
}

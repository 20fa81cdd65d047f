// What the impulse responses themselves show about keys that no file states.
import { BLANK } from '@polarstream/campaign/drafting'
import { blank, type Line, offer } from '../draft.ts'
import { indexOfLargest, median, spreadOver, sum } from '../numbers.ts'
import { profileOf, type SampleLine } from './samples.ts'

/** A peak that is this many taps wide at half its power is surely oversampled. */
const WIDE_TAPS = 4
/** Only a peak this far over the median is no peak of the noise. */
const CLEAR_PEAK = 30

/** The profile and the peak of each response that has a clear one. */
function clearPeaks(responses: SampleLine[]) {
  return spreadOver(responses, 200)
    .map((line) => profileOf([line]))
    .map((powers) => ({ powers, peak: indexOfLargest(powers) }))
    .filter(({ powers, peak }) => powers[peak] > CLEAR_PEAK * median(powers))
}

export function chipRateLines(responses: SampleLine[]): Line[] {
  const widths = clearPeaks(responses).map(({ powers, peak }) => {
    const reach = (step: number) => {
      let taps = 0
      while (powers[peak + step * (taps + 1)] > powers[peak] / 2) taps++
      return taps
    }
    return 1 + reach(1) + reach(-1)
  })
  const width = median(widths)
  const what = 'chips per second, or one over the length of the pulse'
  if (!(width >= WIDE_TAPS)) return [offer('chipRateHz', BLANK, `if a chip is longer than a tap: ${what}`)]
  return [
    blank('chipRateHz', `${what}; the peaks are ${width} taps wide, so the data is oversampled`),
    offer('pulse', 'raised_cosine', 'if that is the shape of one path; or triangle, sinc or hann'),
    offer('pulseRollOff', BLANK, 'from 0 to 1, for raised_cosine'),
  ]
}

/** `responses` follow each other along the snapshots, at one antenna. */
export function alignmentLines(responses: SampleLine[]): Line[] {
  const peaks = clearPeaks(responses).map(({ peak }) => peak)
  const taps = responses[0].length / 2
  const jumps = peaks
    .slice(1)
    .map((peak, at) => Math.abs(peak - peaks[at]))
    .map((jump) => Math.min(jump, taps - jump))
  if (jumps.length < 3 || !(median(jumps) >= 1)) return []
  const when = `if the radios share no clock: the peak jumps by about ${median(jumps)} ${median(jumps) > 1 ? 'taps' : 'tap'} between snapshots, which widens the delay spread`
  return [offer('alignSnapshots', true, when)]
}

/** Echoes follow the strongest path. Where they come before it, and it lies at the end, delays run backwards. */
export function runsBackwards(powers: Float64Array): boolean {
  const peak = indexOfLargest(powers)
  const floor = median(powers)
  const side = (sign: number) =>
    sum(
      Array.from({ length: powers.length >> 2 }, (_, at) =>
        Math.max(0, (powers.at((peak + sign * (at + 3)) % powers.length) ?? 0) - 2 * floor),
      ),
    )
  return peak > powers.length / 2 && side(-1) > 4 * side(1) && side(-1) > powers[peak] / 20
}

// What the user is shown so that they can judge the reading of the axes.
import { flow } from '../draft.ts'
import { type Examination, responsesUnder } from './examine.ts'
import { type Axis, type AxisContext, guessAxes } from './guess-axes.ts'
import { plotProfile } from './plot.ts'
import { profileOf } from './samples.ts'

export async function evidenceOf(
  examined: Examination,
  axes: Axis[],
  context: AxisContext,
  profile: Float64Array | undefined,
  tapNs?: number,
) {
  if (!profile) return ['', 'No m-sequence was found in the samples, so no delay profile can be drawn yet.']
  const lines = ['', `The delay profile with axes: ${flow(axes)}`, '', ...plotProfile(profile, 8, tapNs)]
  const { runnerUp } = examined
  if (!runnerUp) return lines
  const other = (await guessAxes(runnerUp, context)).axes
  const powers = profileOf(await responsesUnder(examined, runnerUp))
  return [
    ...lines,
    '',
    `Another order of the axes is almost as likely. It is axes: ${flow(other)}`,
    '',
    ...plotProfile(powers, 4),
  ]
}

import { resolve } from 'node:path'
import { describeFrequencies, unevenComplaint } from '@polarstream/campaign/drafting'
import type { DataFile, OpenOptions } from '@polarstream/formats'
import type { Inspection, Line, Spell } from '../draft.ts'
import { familiesOf, nameWith } from '../families.ts'
import { listVariables } from '../listing.ts'
import { sizeOf } from '../numbers.ts'
import { smallValues } from '../side-values.ts'
import { type Choice, chooseVariable } from './choose-variable.ts'
import { evidenceOf } from './evidence.ts'
import { type Examination, examine, responsesUnder } from './examine.ts'
import { type Axis, guessAxes } from './guess-axes.ts'
import { guessMembers, LOCATION } from './guess-members.ts'
import { findPlaces, locationLines } from './locations.ts'
import { numberedLike, sweepPattern } from './neighbours.ts'
import { positionsLine, positionsNear } from './positions.ts'
import { recordingKeys } from './recording-keys.ts'
import { alignmentLines } from './response-signs.ts'
import { profileOf } from './samples.ts'

export interface RecordingOptions {
  variable?: string
  open: OpenOptions
  spell: Spell
  /** The files that may be locations too. By default they are those beside it whose names differ only in numbers. */
  candidates?: string[]
}

const fixedOf = (axes: Axis[], isFixed: (axis: Axis) => boolean) =>
  new Map(
    [...axes.entries()]
      .filter(([, axis]) => isFixed(axis))
      .map(([at, axis]) => [at, typeof axis === 'number' ? axis : 0]),
  )

function axesLine(axes: Axis[], { reading, arrays: { shape } }: Examination): Line {
  const long = axes.filter((_, at) => at !== reading.index && shape[at] > 1)
  const reasons = [
    reading.why,
    long.some((axis) => typeof axis === 'string') && 'the other names come from the sizes and the variables beside it',
    long.some((axis) => typeof axis === 'number') && 'a number takes only that index of its axis',
  ]
  return { key: 'axes', value: axes, guess: reasons.filter(Boolean).join('; ') || undefined }
}

function variableLines(variable: string, { family, imaginaryOf, rivals }: Choice, roles: string[]): Line[] {
  if (!variable) return []
  const meanings = roles.flatMap((role, slot) =>
    /Pol|location/.test(role) ? [] : `${family.slots[slot].length} ${role.replace(/[{}]|Index/g, '')}s`,
  )
  const likeliest = family.members[0].info.frequenciesHz
    ? 'the first transmission among the traces'
    : 'the most likely one by its size, type and name'
  const reasons = [
    rivals.length > 0 && likeliest,
    meanings.length > 0 && `its members are taken as ${meanings.join(' of ')}`,
  ]
  const lines = [{ key: 'variable', value: variable, guess: reasons.filter(Boolean).join('; ') || undefined }]
  return imaginaryOf
    ? [...lines, { key: 'imaginaryVariable', value: imaginaryOf(variable), guess: 'from its name' }]
    : lines
}

/** Why `analyze` would refuse the frequencies, if it would. */
function frequencyComplaint({ vector, arrays }: Examination): string | undefined {
  const { frequenciesHz, name } = arrays.members[0].real
  const stated = frequenciesHz ? describeFrequencies(name, [...frequenciesHz], 'float64') : vector
  return stated?.uneven && unevenComplaint(stated)
}

export async function inspectRecording(file: DataFile, options: RecordingOptions): Promise<Inspection> {
  const { spell, open } = options
  const values = await smallValues(file)
  const listing = listVariables(file, values)
  let choice = await chooseVariable(file, options.variable)
  if (!choice) {
    const readable = file.variables.some(({ unreadable }) => !unreadable)
    return {
      listing,
      draft:
        readable || file.variables.length === 0
          ? 'a response needs an array of two numbers or more'
          : 'none of its variables can be read',
    }
  }
  // Once its code is known, a SigMF recording with gaps is read whole. An early, long capture shows the code.
  const whole = !options.variable && file.variables.find(({ readableWithCode }) => readableWithCode)
  if (whole) {
    const captures = choice.family.members.map(({ info }) => info)
    const longest = Math.max(...captures.map(sizeOf))
    choice = { ...choice, family: familiesOf(captures.filter((info) => sizeOf(info) > longest / 4).slice(0, 1))[0] }
  }
  const { family } = choice
  for (const [name, value] of file.attributes(family.members[0].info.name)) values.set(name, [value])
  const examined = await examine(file, choice, open.raw !== undefined || file.format.startsWith('SigMF'))
  const { arrays, reading } = examined
  const complaint = frequencyComplaint(examined)
  if (complaint) return { listing, draft: complaint }

  const profiles = []
  for (const member of family.slots.length > 0 && reading.name !== 'sample' ? arrays.members : []) {
    profiles.push(profileOf(await responsesUnder(examined, reading, { ...arrays, members: [member] })))
  }
  const path = resolve(file.path)
  const pattern = sweepPattern(path)
  const members = await guessMembers(file, family, values, reading.index, profiles)
  members.roles = members.roles.map((role) => (pattern.includes(role.replace('Index', '')) ? LOCATION : role))
  const taken = [...(pattern + members.roles.join()).matchAll(/\{(\w+?)(?:Index)?\}/g)].map((match) => match[1])
  const stored = await positionsNear(file)
  const context = {
    arrays,
    values,
    taken,
    hasPositions: (length: number) => length > 2 && length <= (stored?.close ?? 0),
  }
  const guess = await guessAxes(reading, context)
  const { axes } = guess

  const responses = await responsesUnder(
    examined,
    reading,
    arrays,
    fixedOf(axes, (axis) => typeof axis === 'number'),
  )
  const elements = arrays.shape[axes.indexOf('element')]
  const positions =
    stored && context.hasPositions(elements) ? positionsLine(stored, spell(resolve(stored.path)), elements) : undefined
  const keys = recordingKeys({ examined, values, guess, family, members, taken, responses, positions })
  if (reading.name !== 'sample' && (axes.includes('snapshot') || String(members.roles).includes('{snapshot}'))) {
    const oneAntenna = fixedOf(axes, (axis) => ![reading.name, 'snapshot', 'iq'].includes(String(axis)))
    const own = axes.includes('snapshot') ? { ...arrays, members: arrays.members.slice(0, 1) } : arrays
    keys.data.push(...alignmentLines(await responsesUnder(examined, reading, own, oneAntenna)))
  }

  const model = { file, family, roles: members.roles, axes, shape: arrays.shape, options: open }
  const candidates = options.candidates ?? (pattern === path ? numberedLike(path) : [path])
  const { places, covered, leftOut } = await findPlaces(
    model,
    path,
    candidates.filter((other) => other === path || !positions || other !== resolve(stored?.path ?? '')),
  )
  if (whole && reading.name === 'sample') for (const place of places) place.variable = whole.name
  const locations = locationLines(places, spell, choice.imaginaryOf)
  const asLocations = members.roles.includes(LOCATION)
    ? [
        '',
        `Each member of ${nameWith(
          family,
          members.roles.map((role) => (role === LOCATION ? 'N' : role)),
        )} is drafted as a location. If they are repeats of one, write {snapshot} in place of N.`,
      ]
    : []
  const rivals =
    choice.rivals.length > 0
      ? ['', `Use --variable to get a draft for another array, such as ${choice.rivals[0]}.`]
      : []
  const unlike =
    leftOut.length > 0
      ? [
          '',
          'Left out, as they are not like this file:',
          ...leftOut.slice(0, 10).map((line) => `  ${line}`),
          ...(leftOut.length > 10 ? [`  and ${leftOut.length - 10} more`] : []),
        ]
      : []
  const evidence = await evidenceOf(
    examined,
    axes,
    context,
    responses.length > 0 ? profileOf(responses) : undefined,
    keys.tapNs,
  )
  return {
    listing: [...listing, ...rivals, ...evidence, ...asLocations, ...unlike],
    top: locations.top,
    covered: [
      ...covered,
      ...(stored && positions ? [resolve(stored.path)] : []),
      ...leftOut.map((line) => line.slice(0, line.indexOf(': '))),
    ],
    draft: {
      // Files that state different carriers each keep their own.
      sounder: keys.sounder.filter(({ key }) => key !== 'carrierHz' || !locations.severalBands),
      data: [...variableLines(locations.variable, choice, members.roles), axesLine(axes, examined), ...keys.data],
      locations: locations.lines,
    },
  }
}

import { basename, dirname, parse, resolve } from 'node:path'
import type { DataFile, Variable } from '@polarstream/formats'
import { chooseVariable } from './choose-variable.ts'
import { type DelayAxis, guessDelayAxis } from './delay-axis.ts'
import type { Inspection, Line } from './draft.ts'
import { guessAxes } from './guess-axes.ts'
import { findValues, frequencyStepLine, guessSounder } from './guess-sounder.ts'
import { listVariables, sizeOf, smallValues, type Values } from './listing.ts'
import { numberedLike, sweepPattern } from './neighbours.ts'

/** How the draft spells a path, which depends on where it will be saved. */
export type Spell = (path: string) => string

async function delayAxisOf(variable: Variable, imaginary: Variable | undefined, values: Values): Promise<DelayAxis> {
  const { shape, frequenciesHz } = variable
  if (frequenciesHz) return { index: 0, name: 'frequency', why: '' }
  const guessed = await guessDelayAxis(variable, imaginary)
  const listed =
    guessed.name !== 'tap' && findValues(values, 'frequencies', (length) => length === shape[guessed.index])
  return listed
    ? { ...guessed, name: 'frequency', why: `frequency is as long as the variable ${listed.name}` }
    : guessed
}

const topOf = (pattern: string) => dirname(`${pattern.split('{')[0]}_`)

function locationsFor(path: string, pattern: string, spell: Spell): Line[][] {
  const area: Line = { key: 'area', value: 'area-1' }
  if (pattern !== path) {
    const id = basename(topOf(pattern)) || 'location-1'
    const guess = 'the files so named are the sweeps of one location; Tx comes before Rx, and azimuths are in degrees'
    return [[{ key: 'id', value: id }, area, { key: 'file', value: spell(pattern), guess }]]
  }
  return numberedLike(path).map((each) => [
    { key: 'id', value: parse(each).name },
    area,
    { key: 'file', value: spell(each), guess: each === path ? undefined : 'named alike, so another location' },
  ])
}

export async function inspectRecording(file: DataFile, wanted: string | undefined, spell: Spell): Promise<Inspection> {
  const values = await smallValues(file)
  const listing = listVariables(file, values)
  const chosen = await chooseVariable(file, wanted)
  if (!chosen || sizeOf(chosen.variable) < 2)
    return { listing, draft: 'a response needs an array of two numbers or more' }
  const { variable, imaginary, lines: data } = chosen
  const { shape, frequenciesHz } = variable
  const path = resolve(file.path)
  const pattern = sweepPattern(path)
  const taken = [...pattern.matchAll(/\{(\w+)\}/g)].map((match) => match[1])
  const delay = await delayAxisOf(variable, imaginary, values)
  const azimuths = findValues(values, 'azimuths', (length) => length > 1 && shape.includes(length))
  const axes = guessAxes(shape, delay, !variable.complex && !imaginary, taken, azimuths?.numbers.length)
  const rest = [
    axes.some((axis, index) => index !== delay.index && axis !== 0) && 'the other names come from the sizes',
    axes.some((axis, index) => axis === 0 && shape[index] > 1) && 'a 0 takes only the first index of its axis',
  ]
  data.push({ key: 'axes', value: axes, guess: [delay.why, ...rest].filter(Boolean).join('; ') })
  if (delay.name === 'frequency' && !frequenciesHz) data.push(frequencyStepLine(values, shape[delay.index]))
  if (delay.name === 'sample') {
    data.push({
      key: 'correlator',
      value: { polynomial: [10, 3] },
      guess: 'not in the file; a code of 1023 chips, s[n] = s[n-10] xor s[n-3]',
    })
  }
  return {
    listing,
    top: topOf(pattern),
    draft: { sounder: guessSounder(variable, axes, values), data, locations: locationsFor(path, pattern, spell) },
  }
}

// The locations of a draft: one for each file or pattern of files, or for each member that is a place of its own.
import { basename, dirname, extname, relative, sep } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { type DataFile, type OpenOptions, openDataFile } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import type { Line, Spell } from '../draft.ts'
import { type Family, familiesOf, nameWith } from '../families.ts'
import { chooseVariable, usableVariables } from './choose-variable.ts'
import type { Axis } from './guess-axes.ts'
import { LOCATION } from './guess-members.ts'
import { patternForm, sweepPattern } from './neighbours.ts'

/** What the inspected file is like. Another file belongs to the draft if it is like that too. */
export interface Model {
  file: DataFile
  family: Family
  roles: string[]
  axes: Axis[]
  shape: number[]
  options: OpenOptions
}

export interface Place {
  /** A file's path, or a pattern. */
  file: string
  variable: string
  /** The members' numbers, where they tell locations apart. */
  labels: string[]
  /** Whether the file holds no other array. */
  alone: boolean
  carrierHz?: number
}

/** Opening thousands of files would take long. Those after so many are trusted. */
const MOST_OPENED = 200

function placesIn(file: DataFile, pattern: string, family: Family, roles: string[]): Place[] {
  const alone =
    file.variables.filter(({ unreadable, secondary }) => !unreadable && !secondary).length === 1 &&
    family.members.length === 1
  const places = new Map<string, Place>()
  for (const { labels, info } of family.members) {
    const variable = nameWith(
      family,
      roles.map((role, slot) => (role === LOCATION ? labels[slot] : role)),
    )
    places.set(variable, {
      file: pattern,
      variable,
      alone,
      labels: labels.filter((_, slot) => roles[slot] === LOCATION),
      carrierHz: info.carrierHz,
    })
  }
  return [...places.values()]
}

/** The places of another file, or why it is not like the model. */
async function placesLike(model: Model, path: string, pattern: string): Promise<Place[] | string> {
  const file = await openDataFile(path, model.options)
  try {
    const namesake = familiesOf(usableVariables(file)).find(
      ({ literals }) => String(literals) === String(model.family.literals),
    )
    const family = namesake ?? (await chooseVariable(file, undefined))?.family
    if (!family || family.slots.length !== model.roles.length) return 'it holds other variables'
    const { shape, complex } = family.members[0].info
    const mayDiffer = ['snapshot', 'sample', 'tap', 'frequency']
    const fits = (axis: Axis, at: number) =>
      shape[at] === model.shape[at] ||
      (mayDiffer.includes(String(axis)) && (axis === 'snapshot' || shape[at] > model.shape[at] / 2))
    if (shape.length !== model.shape.length || !model.axes.every(fits)) return `its shape is ${shape.join(' × ')}`
    if (complex !== model.family.members[0].info.complex) return `it is ${complex ? 'complex' : 'real'}`
    return placesIn(file, pattern, family, model.roles)
  } finally {
    await file.close()
  }
}

/** `paths` are the files that may belong to the draft, with the model's own among them. */
export async function findPlaces(model: Model, own: string, paths: string[]) {
  const placeholders = (pattern: string) => String(pattern.match(/\{\w+\}/g) ?? '')
  const ownPattern = sweepPattern(own)
  const [places, covered, leftOut]: [Place[], string[], string[]] = [[], [], []]
  const patterns: RegExp[] = []
  let opened = 0
  for (const path of paths) {
    if (patterns.some((form) => form.test(path))) {
      covered.push(path)
      continue
    }
    const pattern = placeholders(ownPattern) ? sweepPattern(path) : path
    const trusted = pattern === ownPattern || ++opened > MOST_OPENED
    let found = trusted ? placesIn(model.file, pattern, model.family, model.roles) : undefined
    if (placeholders(pattern) !== placeholders(ownPattern)) {
      leftOut.push(`${path}: its name is of another form`)
      continue
    }
    if (!found) {
      const other = await placesLike(model, path, pattern).catch((error) => {
        if (error instanceof PolarstreamError) return error.message.replace(`${path}: `, '')
        throw error
      })
      if (typeof other === 'string') leftOut.push(`${path}: ${other}`)
      else found = other
    }
    if (!found) continue
    places.push(...found)
    covered.push(path)
    if (pattern !== path) patterns.push(patternForm(pattern))
  }
  return { places, covered, leftOut }
}

/** The deepest folder that holds all these files or patterns. */
export function topOf(files: string[]): string {
  const folders = files.map((file) => dirname(`${file.split('{')[0]}_`))
  let [top] = folders
  while (top !== dirname(top) && !folders.every((folder) => `${folder}${sep}`.startsWith(`${top}${sep}`)))
    top = dirname(top)
  return top
}

function idsOf(places: Place[], top: string): string[] {
  const names = places.map(({ file }) => relative(top, file.slice(0, file.length - extname(file).length)).split(sep))
  const severalFiles = new Set(places.map(({ file }) => file)).size > 1
  const used = new Map<string, number>()
  return places.map(({ labels }, at) => {
    // A part of the path that all locations share tells none apart.
    const telling = names[at].filter((name, depth) => !severalFiles || names.some((other) => other[depth] !== name))
    const plain = telling
      .map((name) => (severalFiles || !name.includes('{') ? name.replace(/[_ -]?[A-Za-z]*\{\w+\}(?:deg)?/g, '') : ''))
      .filter(Boolean)
    const own = telling.some((name) => name.includes('{')) && !severalFiles ? [] : plain
    const id = [own.join('-') || basename(top) || 'location', ...labels].join('-').slice(0, LIMITS.idChars - 10)
    used.set(id, (used.get(id) ?? 0) + 1)
    return used.get(id) === 1 ? id : `${id}-${used.get(id)}`
  })
}

/** The lines of the locations, and the variable for `data` where all have the same. */
export function locationLines(places: Place[], spell: Spell, imaginaryOf?: (name: string) => string) {
  const shared = places.every(({ variable }) => variable === places[0].variable)
  const needsName = !shared && !places.every(({ alone }) => alone)
  const severalBands = new Set(places.map(({ carrierHz }) => carrierHz)).size > 1
  const top = topOf(places.map(({ file }) => file))
  const ids = idsOf(places, top)
  const lines = places.map(({ file, variable, carrierHz }, at): Line[] => {
    const sweeps =
      file.includes('{') &&
      'the files with such names are the sweeps of one location; Tx comes before Rx, and angles are in degrees'
    const another = at === 1 && file !== places[0].file && 'the similar files are the locations of one area'
    return [
      { key: 'id', value: ids[at] },
      { key: 'area', value: severalBands && carrierHz ? `${carrierHz / 1e6} MHz` : 'area-1' },
      { key: 'file', value: spell(file), guess: (at === 0 && sweeps) || another || undefined },
      ...(needsName ? [{ key: 'variable', value: variable }] : []),
      ...(needsName && imaginaryOf ? [{ key: 'imaginaryVariable', value: imaginaryOf(variable) }] : []),
    ]
  })
  return { lines, top, variable: shared ? places[0].variable : '', severalBands }
}

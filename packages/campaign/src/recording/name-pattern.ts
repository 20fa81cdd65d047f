// Names with placeholders, for recordings that are spread over files or variables.
import { readdir, stat } from 'node:fs/promises'
import { isAbsolute, join, parse, resolve } from 'node:path'
import { compareText } from '@polarstream/core'
import type { RecordingSpec } from '../location.ts'

const WHOLE = String.raw`\d+`
/** 22p5 is how 22.5 is often spelt in a name. */
const DEGREES = String.raw`[+-]?\d+(?:[.,p]\d+)?`
const LABEL_FORMS = {
  txPol: '[VHvh]',
  rxPol: '[VHvh]',
  azimuth: DEGREES,
  azimuthIndex: WHOLE,
  elevation: DEGREES,
  elevationIndex: WHOLE,
  snapshot: WHOLE,
  element: WHOLE,
  port: WHOLE,
}

export type LabelName = keyof typeof LABEL_FORMS
export const LABEL_NAMES = Object.keys(LABEL_FORMS) as LabelName[]
/** What a name says of its contents, as spelt there. */
export type Labels = Partial<Record<LabelName, string>>
type Names = RecordingSpec['names']

/** Braces round digits are MATLAB's own, as in `c{3}`. */
const PLACEHOLDER = /\{([A-Za-z_]\w*)\}/g
export const placeholdersOf = (pattern: string) => [...pattern.matchAll(PLACEHOLDER)].map((match) => match[1])

export const fillPattern = (pattern: string, values: Names) =>
  pattern.replace(PLACEHOLDER, (whole, name) => values[name] ?? whole)

export const isPattern = (pattern: string) =>
  pattern.includes('*') || placeholdersOf(pattern).some((name) => Object.hasOwn(LABEL_FORMS, name))

export const labelNumber = (label: string) => Number(label.replace(/[,p]/, '.'))

const quote = (literal: string) => literal.normalize().replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
const sameLabel = (a: string, b: string) => a.toUpperCase() === b.toUpperCase() || labelNumber(a) === labelNumber(b)

/** Returns a function that gives the labels of a matching name, added to those known, or null. */
export function nameMatcher(pattern: string, names: Names): (name: string, known: Labels) => Labels | null {
  const captured: LabelName[] = []
  const pieces = pattern.split(/(\{\w+\}|\*)/).map((piece, index) => {
    if (index % 2 === 0) return quote(piece)
    if (piece === '*') return '.*?'
    const name = piece.slice(1, -1)
    if (!Object.hasOwn(LABEL_FORMS, name)) return quote(names[name] ?? piece)
    captured.push(name as LabelName)
    return `(${LABEL_FORMS[name as LabelName]})`
  })
  const form = new RegExp(`^${pieces.join('')}$`)
  return (name, known) => {
    // macOS stores accents and kana decomposed.
    const match = form.exec(name.normalize())
    if (!match) return null
    const labels = { ...known }
    for (const [index, label] of captured.entries()) {
      if (!sameLabel(labels[label] ?? match[index + 1], match[index + 1])) return null
      labels[label] = match[index + 1]
    }
    return labels
  }
}

/** A logbook that was kept on Windows has backslashes. */
export const resolveName = (folder: string, name: string) => resolve(folder, name.replaceAll('\\', '/'))

async function entriesOf(folder: string): Promise<string[]> {
  const entries = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'ENOTDIR') return []
    throw error
  })
  // Copying tools and macOS keep their own files under names that start with a dot.
  return entries.filter((entry) => !entry.startsWith('.')).sort(compareText)
}

const exists = (path: string) => stat(path).then(Boolean, () => false)

/** The files that a name stands for. A name without a pattern gives its one path, whether or not that exists. */
export async function matchFiles(pattern: string, { folder, names }: RecordingSpec) {
  if (!isPattern(pattern)) return [{ path: resolveName(folder, fillPattern(pattern, names)), labels: {} as Labels }]
  const name = pattern.replaceAll('\\', '/')
  const { root } = parse(name)
  const segments = name.slice(root.length).split('/')
  let found = [{ path: isAbsolute(name) ? root : folder, labels: {} as Labels }]
  for (const segment of segments) {
    const matches = nameMatcher(segment, names)
    const inside = found.map(async ({ path, labels: known }) => {
      if (!isPattern(segment)) return [{ path: join(path, fillPattern(segment, names)), labels: known }]
      return (await entriesOf(path)).flatMap((entry) => {
        const labels = matches(entry, known)
        return labels ? [{ path: join(path, entry), labels }] : []
      })
    })
    found = (await Promise.all(inside)).flat()
  }
  if (isPattern(segments[segments.length - 1])) return found
  const present = await Promise.all(found.map(({ path }) => exists(path)))
  return found.filter((_, index) => present[index])
}

/** With both halves of each SigMF recording. */
export async function existingFiles(pattern: string, spec: RecordingSpec): Promise<string[]> {
  const paths = (await matchFiles(pattern, spec)).flatMap(({ path }) =>
    /\.sigmf-(meta|data)$/.test(path) ? ['meta', 'data'].map((half) => path.slice(0, -4) + half) : [path],
  )
  const present = await Promise.all(paths.map(exists))
  return paths.filter((_, index) => present[index])
}

// The draft for a path list that is stored as padded arrays or as cells.
import { basename, dirname, join, resolve } from 'node:path'
import { BLANK } from '@polarstream/campaign/drafting'
import { type DataFile, openDataFile } from '@polarstream/formats'
import type { Draft, Line, Spell } from '../draft.ts'
import { familiesOf } from '../families.ts'
import { sizeOf } from '../numbers.ts'
import { entriesOf } from '../recording/neighbours.ts'
import { type Axis, axesLike, columnText, leadingAxes, polarizationDimensions } from './array-axes.ts'
import { type ArrayColumn, candidateFamilies, mayBeColumn, readColumn, valuesAt } from './array-columns.ts'
import { assignKeys, isPowerKey, rangeOf, rangeText } from './guess-key.ts'
import { pathListDraft } from './list-draft.ts'

/** DeepMIMO 4 saves each quantity in a file of its own, as in aoa_az_t001_tx000_r000.mat. */
const DEEPMIMO_FILE = /^(\w+?)(_t\d+_tx\d+_r\d+\.\w+)$/
/** The rows of DeepMIMO 3's `channels{n}.p`. The first is the phase. */
const DEEPMIMO_ROWS = ['', 'delayS', 'pVvDb', 'azimuthDeg', 'zenithDeg', 'departureAzimuthDeg', 'departureZenithDeg']
const MOST_ROWS = 12
const FEWEST_TAPS = 16

function programOf(columns: ArrayColumn[]): string | undefined {
  const has = (...names: string[]) =>
    names.every((name) => columns.some((column) => column.name.toLowerCase() === name))
  const hasAntennas = has('a') && columns.some(({ shape }) => shape.length >= 5)
  if (has('tau') && (has('theta_r') || has('phi_r') || hasAntennas)) return 'Sionna'
  if (has('coeff', 'delay')) return 'QuaDRiGa'
  return has('aoa_az', 'aoa_el', 'power') || has('doa_phi', 'toa') ? 'DeepMIMO' : undefined
}

/** `parts` is one column, or its real and its imaginary part. */
function amplitudeLines(parts: ArrayColumn[], axes: Axis[], program: string | undefined): Line[] {
  const [column] = parts
  const partsFirst =
    program === 'Sionna' &&
    parts.length === 1 &&
    column.shape.length > 5 &&
    !column.range.complex &&
    column.shape[0] === 2 &&
    axes[0] === 0
  const [rx, tx] = polarizationDimensions(parts, axes, partsFirst)
  const indices = (dimension: number | undefined) => (dimension === undefined ? [0] : [0, 1])
  const antennas = axes.some(
    (axis, at) => axis === 0 && column.shape[at] > 1 && ![rx, tx].includes(at) && !(partsFirst && at === 0),
  )
  const remark =
    rx === undefined && tx === undefined
      ? antennas
        ? 'a 0 takes only the first antenna or time step'
        : undefined
      : 'the two antennas differ in power, so they are taken as V and H'
  return indices(tx).flatMap((from) =>
    indices(rx).map((to): Line => {
      const own = axes.map((axis, at) => (at === rx ? to : at === tx ? from : axis))
      const texts = partsFirst
        ? [0, 1].map((part) => columnText(column, own.with(0, part)))
        : parts.map((part) => columnText(part, own))
      const value = texts.length > 1 ? texts : texts[0]
      return { key: `a${'VH'[from]}${'vh'[to]}`, value, remark: from + to === 0 ? remark : undefined }
    }),
  )
}

/** The rows of a matrix beside the powers, as in `y{stop}` of 3 × paths. Nothing says what they are. */
async function unnamedRows(file: DataFile, leader: ArrayColumn, paths: number): Promise<Line[]> {
  const lines: Line[] = []
  for (const { name, family } of candidateFamilies(file)) {
    if (lines.length > 0 || mayBeColumn(name) || String(family.slots) !== String(leader.family.slots)) continue
    const column = await readColumn(file, name, family)
    const path = column.shape.indexOf(paths)
    if (column.shape.length !== 2 || path < 0 || column.shape[1 - path] > MOST_ROWS || column.shape[1 - path] < 2)
      continue
    for (let row = 0; row < column.shape[1 - path]; row++) {
      const values = rangeText(rangeOf(valuesAt(column, new Map([[1 - path, row]]), true)))
      const remark = `${values}: the key for what this is, such as delayNs, lengthM, azimuthRad or departureAzimuthRad; or delete the line`
      lines.push({
        key: `${BLANK}_${row + 1}`,
        value: columnText(column, path === 0 ? ['path', row] : [row, 'path']),
        remark,
      })
    }
  }
  return lines
}

function deepMimo3Lines(file: DataFile): Line[] | undefined {
  const variables = file.variables.filter(
    ({ name, shape }) => /^channels(?:_[VH]{2})?\{\d+\}\.p$/.test(name) && shape[0] >= DEEPMIMO_ROWS.length,
  )
  const [family] = familiesOf(variables)
  if (!family) return undefined
  const pairs = [...new Set(variables.map(({ name }) => /_([VH]{2})/.exec(name)?.[1] ?? ''))]
  const text = (pair: string, row: number) => `channels${pair && `_${pair}`}{rx}.p[${row}, path]`
  const lines = DEEPMIMO_ROWS.map((key, row) => ({ key, value: text(pairs[0], row) })).filter(
    ({ key }) => key && key !== 'pVvDb',
  )
  return [
    ...lines,
    ...pairs.map((pair) => ({ key: `p${pair[0] ?? 'V'}${(pair[1] ?? 'v').toLowerCase()}Db`, value: text(pair, 2) })),
  ]
}

async function columnsOf(file: DataFile, nameless = ''): Promise<ArrayColumn[]> {
  const columns = []
  for (const { name, family } of candidateFamilies(file)) {
    const own = name ? family : { ...family, literals: [nameless] }
    if (mayBeColumn(name || nameless)) columns.push(await readColumn(file, name || nameless, own))
  }
  return columns
}

/** The columns in this file, or in the files that belong together with it. */
async function gatherColumns(file: DataFile) {
  const path = resolve(file.path)
  const ending = DEEPMIMO_FILE.exec(basename(path))?.[2]
  if (!ending) return { columns: await columnsOf(file), pattern: path, covered: [path] }
  const names = entriesOf(dirname(path)).filter((name) => name.endsWith(ending))
  const columns = []
  for (const name of names.filter((one) => mayBeColumn(one.replace(ending, '')))) {
    const other = await openDataFile(join(dirname(path), name))
    columns.push(...(await columnsOf(other, name.replace(ending, '')).finally(() => other.close())))
  }
  return {
    columns,
    pattern: join(dirname(path), `{variable}${ending}`),
    covered: names.map((name) => join(dirname(path), name)),
  }
}

/** A delay for each tap of a recording rises in even steps. The delays of paths do not. */
function isDelayAxis({ samples: [{ pairs }], shape }: ArrayColumn): boolean {
  const step = pairs[2] - pairs[0]
  const even = pairs.every(
    (value, at) => at % 2 === 1 || Math.abs(value - pairs[0] - (step * at) / 2) <= 1e-3 * Math.abs(step) * at,
  )
  return even && pairs.length > 2 * 8 && shape.filter((size) => size > 1).length === 1
}

/** Undefined if the file's variables are not those of a path list. */
export async function arrayDraft(
  file: DataFile,
  spell: Spell,
): Promise<{ draft: Draft; covered: string[] } | undefined> {
  if (!candidateFamilies(file).some(({ name }) => mayBeColumn(name)) && !DEEPMIMO_FILE.test(basename(file.path)))
    return undefined
  const deepMimo = deepMimo3Lines(file)
  const facts = { file: spell(resolve(file.path)), hasLocations: true }
  if (deepMimo)
    return { draft: pathListDraft({ ...facts, columns: deepMimo, program: 'DeepMIMO' }), covered: [resolve(file.path)] }

  const { columns, pattern, covered } = await gatherColumns(file)
  const program = programOf(columns)
  const perPath = columns.filter(({ shape }) => shape.some((size) => size > 1))
  const byKey = [...assignKeys(perPath)]
  const [leader] =
    (byKey.find(([key]) => /^(?:delay|length)/.test(key)) ?? byKey.find(([key]) => isPowerKey(key)))?.[1] ?? []
  if (!leader || isDelayAxis(leader)) return undefined
  // A recording may keep a delay and a level for each of its snapshots.
  const holdsResponses = file.variables.some((info) => info.complex && sizeOf(info) >= FEWEST_TAPS * sizeOf(leader))
  if (!program && holdsResponses) return undefined
  const leading = leadingAxes(leader, program)
  const fitting = perPath.filter(
    (column) => column.family.slots.length <= leader.family.slots.length && axesLike(column, leader, leading, program),
  )
  const assigned = [...assignKeys(fitting)]
  const lines = assigned.flatMap(([key, parts]): Line[] => {
    const axes = parts.map((part) => axesLike(part, leader, leading, program) ?? [])
    const onlyAmplitude = key === 'aVv' && !assigned.some(([other]) => /^a(?!Vv)[VH]/.test(other))
    if (onlyAmplitude) return amplitudeLines(parts, axes[0], program)
    const texts = parts.map((part, at) => columnText(part, axes[at]))
    return [
      {
        key,
        value: texts.length > 1 ? texts : texts[0],
        remark: parts[0].range.complex ? undefined : rangeText(parts[0].range),
      },
    ]
  })
  if (!lines.some(({ key }) => isPowerKey(key))) return undefined
  if (!lines.some(({ key }) => /^(?:delay|length)/.test(key))) {
    // With no delays, only powers in cells of different lengths are surely paths, and not a delay profile.
    const ragged = new Set(leader.family.members.map(({ info }) => String(info.shape))).size > 1
    if (!ragged || leader.range.complex) return undefined
    lines.push(...(await unnamedRows(file, leader, leader.shape[leading.indexOf('path')])))
  }
  const hasLocations =
    leader.family.slots.length > 0 || leading.some((axis) => typeof axis === 'string' && axis !== 'path')
  return { draft: pathListDraft({ file: spell(pattern), columns: lines, program, hasLocations }), covered }
}

import { Random, type ResultMessage, type TakeSource } from '@polarstream/core'
import type { Dots, Picture } from '@polarstream/report'
import { spooling } from '@polarstream/results/files'
import type { DeadLetter } from '@polarstream/schemas'
import { beforeAll, expect, test } from 'vitest'
import { chartsIn, printed, rowsIn, textIn } from '../../../test/support/markup.ts'
import { extracted, multiplied, resultsIn, smallTakes, withAreas } from '../../../test/support/result-messages.ts'
import { MonitorState } from './monitor-state.ts'
import { pageOf, renderPage } from './page.ts'
import type { View } from './view.ts'

/** These tests are about the order of messages, so they leave out what the verdict says of the estimator's limits. */
async function soundStop(take: TakeSource): Promise<ResultMessage[]> {
  const messages = await extracted([take])
  for (const result of resultsIn(messages)) result.findings = result.findings.filter(({ kind }) => kind !== 'figures')
  return messages
}

const oneVan = () => ({ vehicle: 'van', area: 'north' })
let takes: TakeSource[]
/** The messages of L001, L002 and L003. */
let stops: ResultMessage[][]
beforeAll(async () => {
  takes = smallTakes({ locations: 3 }, oneVan)
  stops = await Promise.all(takes.map(soundStop))
})

function shown(messages: ResultMessage[], view: View = {}): string {
  const state = new MonitorState(spooling())
  for (const message of messages) state.accept(message)
  return renderPage(pageOf(state, view))
}

const vanCard = (messages: ResultMessage[]) => textIn(/<article.*?<\/article>/s.exec(shown(messages))?.[0] ?? '')
const exclusion = (revision: number, excluded: boolean): ResultMessage => ({
  type: 'Exclusion',
  body: { campaign: 'simulated', location: 'L001', revision, excluded, reason: 'rain' },
})

test("a van at a new stop does not show the last stop's verdict as its own, even if that comes late", () => {
  const [first, second] = stops
  const card = vanCard([...first.slice(0, -1), ...second.slice(0, 16), ...first.slice(-1)])
  expect(card).toMatch(/Measuring… L002 .* Tx V 12\/12 Tx H [1-9]\/12 .* Before: Good L001$/)
})

test('progress that comes after its result does not reopen the stop', () => {
  expect(vanCard(stops[0].toReversed())).toMatch(/✓ Good L001 .* Tx V 12\/12 Tx H 12\/12/)
})

test('a stop that waits for its H pass does not hide the verdict of a later one', () => {
  expect(vanCard([...stops[0].slice(0, 12), ...stops[1]])).toMatch(/✓ Good L002 .* Unfinished: L001$/)
})

test('a partial stop says what is missing, until late sweeps complete it', async () => {
  const partial = await soundStop({ ...takes[0], sweeps: takes[0].sweeps.slice(0, 12) })
  expect(vanCard(partial)).toMatch(/! Partial L001 .*the whole Tx H pass/)
  expect(vanCard([...partial, ...stops[0].slice(0, 20)])).toContain('Measuring… L001')
  expect(vanCard([...partial, ...stops[0], ...partial])).toContain('✓ Good L001')
})

test('duplicates and order change nothing: the later take and the last decision stand', async () => {
  const retake = await soundStop({ ...takes[2], take: { ...takes[2].take, location: 'L001', take: 2 } })
  const messages = [...stops[0], ...stops[1], ...retake, exclusion(1, false), exclusion(2, true)]
  const views = [{ sort: 'location' }, { location: 'L001' }]
  const content = (page: string) => [rowsIn(page, 'location-table'), rowsIn(page, 'path-table'), chartsIn(page)]
  for (const seed of [1, 2, 3]) {
    const shuffled = new Random(seed).shuffled([...messages, ...messages])
    for (const view of views) expect(content(shown(shuffled, view))).toEqual(content(shown(messages, view)))
  }
  const [row] = rowsIn(shown(messages, views[0]), 'location-table')
  const [{ paths, figures }] = resultsIn(retake)
  expect(row.slice(0, 6)).toEqual([
    'L001 take 2',
    'north',
    'van',
    'Excluded rain',
    `${paths.length}`,
    printed(figures.spreadDeg.txV as number),
  ])
  expect(rowsIn(shown([...messages, exclusion(3, false)], views[0]), 'location-table')[0][3]).toBe('Good')
})

test('an area that all its locations have left does not linger', () => {
  const messages = withAreas(stops[0])
  const area = messages.find((message) => message.type === 'AreaResult') ?? expect.unreachable()
  expect(rowsIn(shown(messages), 'area-table')).toHaveLength(1)
  expect(rowsIn(shown([...messages, { ...area, body: { ...area.body, locations: 0 } }]), 'area-table')).toEqual([])
})

test('campaigns and analyses do not mix, and a replay does not take the place of the live analysis', async () => {
  const other = await extracted([{ ...takes[1], take: { ...takes[1].take, campaign: 'other' } }])
  const messages = [...other, ...(await extracted([takes[2]], { delayRangeDb: 3 }, 'narrow')), ...stops[0]]
  const listed = (view: View) => rowsIn(shown(messages, view), 'location-table').map(([location]) => location)
  expect([{}, { analysis: 'narrow' }, { campaign: 'other' }, { campaign: 'none' }].map(listed)).toEqual([
    ['L001'],
    ['L003'],
    ['L002'],
    [],
  ])
})

test('the strongest path is drawn on the brightest cell, also in an uneven sector across north', async () => {
  const azimuths = [270, 285, 300, 330, 350, 0, 20, 45, 60, 90]
  const messages = await extracted(smallTakes({ locations: 1, azimuths }))
  const pictures = chartsIn(shown(messages, { location: 'L001' })).filter(({ colour }) => colour)
  expect(pictures).toHaveLength(2)
  for (const { x, y, marks } of pictures) {
    const [{ columns, levels }, dots] = marks as [Picture, Dots]
    const cells = Buffer.from(levels, 'base64')
    const cellOf = (value: number, [low, high] = [0, 0], count = 0) =>
      Math.floor(((value - low) / (high - low)) * count)
    const level =
      cells[cellOf(dots.y[0], y.domain, cells.length / columns) * columns + cellOf(dots.x[0], x.domain, columns)]
    // 3 dB under the top: a picture sums over what it does not show.
    expect(level).toBeGreaterThan(255 - 20)
  }
})

test('a bound shows as one, and empty values sort last in either order', () => {
  const [result] = resultsIn(stops[0])
  const paths = [
    { pVv: 1, pVh: 0, pVhBound: 0.01 },
    { pVv: 1, pVh: null },
    { pVv: 1, pVh: 0.1 },
  ].map((path) => ({ ...result.paths[0], ...path }))
  const sorted = (sort: string) =>
    rowsIn(
      shown([{ type: 'LocationResult', body: { ...result, paths } }], { location: 'L001', sort }),
      'path-table',
    ).map((row) => [row[7], row[10]])
  expect(sorted('path_xpr_tx_v_db')).toEqual([
    ['−10.00', '10.00'],
    ['≤ −20.00', '≥ 20.00'],
    ['–', '–'],
  ])
  expect(sorted('-path_xpr_tx_v_db').map(([, xpr]) => xpr)).toEqual(['≥ 20.00', '10.00', '–'])
})

test('locations without a position are on the plan too', async () => {
  const messages = await extracted(
    smallTakes({ locations: 3 }, (index) => ({ ...oneVan(), ...(index > 0 && { latDeg: null }) })),
  )
  expect(chartsIn(shown(messages)).map(({ marks }) => (marks[0] as Dots).links?.ids)).toEqual([
    ['L001'],
    ['L002', 'L003'],
  ])
})

test('5,000 locations keep the page small, and a sweep does not send them again', () => {
  const state = new MonitorState()
  for (const message of multiplied(resultsIn(stops.flat()), 5000, 3)) state.accept(message)
  const before = pageOf(state, { page: '100', sort: 'location' })
  const page = renderPage(before)
  expect(page.length).toBeLessThan(500_000)
  expect(rowsIn(page, 'location-table').at(-1)?.[0]).toBe('L5000')
  state.accept(stops[0][0])
  const changed = pageOf(state, {}).regions.filter(({ stamp }, at) => stamp !== before.regions[at].stamp)
  expect(changed.map(({ id }) => id)).toEqual(['top'])
})

test("a campaign's dead letters show on its page, and go when they are cleared", () => {
  const letter = (campaign: string | null, location: string | null, analysis = 'live') =>
    ({ campaign, location, analysis, stage: 'delay-profile', code: 'X', reason: '<b>too short' }) as DeadLetter
  const state = new MonitorState()
  const rows = (view: View) => rowsIn(renderPage(pageOf(state, view)), 'dead-letter-table')
  const own = letter('simulated', 'L009')
  state.showDeadLetters([own, own, letter('other', 'L001'), letter(null, null), letter('simulated', 'L002', 'replay')])
  const expected = [
    ['L009', '2', 'delay-profile', '<b>too short'],
    ['Unknown campaign', '1', 'delay-profile', '<b>too short'],
  ]
  expect(rows({ campaign: 'simulated' }), 'before any result').toEqual(expected)
  for (const message of stops[0]) state.accept(message)
  expect([rows({}), rows({ location: 'L009' }), rows({ location: 'L001' })]).toEqual([expected, [expected[0]], []])

  const before = pageOf(state, {}).regions
  state.showDeadLetters([])
  const changed = pageOf(state, {}).regions.filter(({ stamp }, at) => stamp !== before[at].stamp)
  expect([changed.map(({ id }) => id), rows({})]).toEqual([['letters'], []])
})

test('a deleted analysis or campaign goes from the pages, and the others stay', async () => {
  const other = await soundStop({ ...takes[1], take: { ...takes[1].take, campaign: 'other' } })
  const state = new MonitorState(spooling())
  const replay = await extracted([takes[2]], {}, 'replay')
  for (const message of [...other, ...replay, ...stops[0], exclusion(1, true)]) state.accept(message)
  const listed = (view: View) =>
    rowsIn(renderPage(pageOf(state, view)), 'location-table').map((row) => `${row[0]} ${row[3]}`)
  state.forget('simulated', 'replay')
  expect([listed({ analysis: 'replay' }), listed({})]).toEqual([[], ['L001 Excluded rain']])
  state.forget('simulated', null)
  expect([state.campaignNames(), listed({})]).toEqual([['other'], ['L002 Good']])
  for (const message of stops[0]) state.accept(message)
  expect(listed({})).toEqual(['L001 Good'])
})

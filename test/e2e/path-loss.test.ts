import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadCampaign } from '@polarstream/campaign'
import { fromDb, Random, toDb } from '@polarstream/core'
import { type SimulationOptions, simulatedCampaign, simulateTake } from '@polarstream/simulator'
import { afterAll, expect, test } from 'vitest'
import { folderWith, npyOf } from '../../packages/campaign/src/testing/campaign-folder.ts'
import { resultOf } from '../../services/path-extraction/src/testing/takes.ts'
import { readCsv, readJson, runCli, scratchFolders } from '../support/cli.ts'
import { analyzed, raysOf, spectrumOf, withNoise } from '../support/recordings.ts'

const scratch = scratchFolders(afterAll)
const ESTIMATORS = ['paper', 'refined'] as const

test.each<SimulationOptions>([
  { clusters: 1 },
  { clusters: 6, azimuths: 36, pulse: 'hann' },
  { clusters: 3, oversampling: 2, pulse: 'raised_cosine' },
  { clusters: 3, sounder: 'gimbal' },
])('the path loss of a simulated scene is within 1 dB: %j', async (options) => {
  for (const location of simulatedCampaign({
    locations: 2,
    taps: 128,
    snapshots: 2,
    xpdDb: Infinity,
    ...options,
  })) {
    const source = simulateTake({ ...location, take: { ...location.take, systemGainDb: 100 } })
    const truthDb = 100 - toDb(location.truePaths.reduce((sum, { pVv, pHh }) => sum + (pVv + pHh) / 2, 0))
    for (const estimator of options.sounder ? (['paper'] as const) : ESTIMATORS) {
      const { figures } = await resultOf(source, { estimator })
      expect(Math.abs((figures.pathLossDb ?? NaN) - truthDb), estimator).toBeLessThan(1)
    }
  }
})

test.each(ESTIMATORS)(
  'a network analyser needs only the gains of its antennas, or its calibration: %s',
  async (estimator) => {
    const random = new Random(1)
    const rays = raysOf(random)
    const power = rays.reduce((sum, { powerDb }) => sum + fromDb(powerDb), 0)
    const measured = (gainDb: number) =>
      withNoise(spectrumOf(rays, 201), -40, random).map((part) => part * fromDb(gainDb / 2))
    const keys = { axes: ['frequency'], frequencyStepHz: 5e6, systemGainDb: 12 }
    const plain = await analyzed({ shape: [201], parts: measured(12 - 80), keys }, { estimator })
    // Cables of 7 dB, and an attenuator of 30 dB in the back-to-back connection.
    const files = { 'thru.npy': npyOf([201], spectrumOf([{ delay: 0, powerDb: -37, phaseRad: 1 }], 201)) }
    const calibration = { file: 'thru.npy', attenuationDb: 30 }
    const calibrated = await analyzed(
      { shape: [201], parts: measured(12 - 80 - 7), keys: { ...keys, calibration }, files },
      { estimator },
    )
    for (const { figures } of [plain, calibrated]) {
      expect(figures.pathLossDb).toBeCloseTo(80 - toDb(power), 1)
      expect(Math.abs((figures.kFactorDb ?? NaN) + toDb(power - 1))).toBeLessThan(estimator === 'paper' ? 1.5 : 0.1)
    }
    const levelled = await analyzed(
      { shape: [201], parts: measured(0), keys: { ...keys, gains: 'noise' } },
      { estimator },
    )
    expect(levelled.figures.pathLossDb).toBeNull()
  },
)

test('distances come from a base station or from a logbook, whose odd cells only draw a warning', async () => {
  const campaign = {
    campaign: 'c',
    data: { axes: ['tap'], file: 'x.npy' },
    baseStations: [
      { area: 'a', lat: 48, lon: 11, heightM: 31.5 },
      { lat: 0, lon: 179.995 },
      { area: 'typo', lat: 0, lon: 0 },
    ],
    locations: 'log.csv',
  }
  const rows = [
    'id,area,lat,lon,distance (m),LOS',
    '1,a,48.01,11,,yes',
    '2,a,48,11,,NLOS',
    '3,b,0,-179.995,,los',
    '4,a,48,12,77,partly',
    '5,a,,,far,',
  ]
  const { locations, warnings } = await loadCampaign(
    folderWith({ 'campaign.yaml': JSON.stringify(campaign), 'log.csv': rows.join('\n') }),
  )
  // On WGS 84, a degree of latitude at 48° is 111,190 m, and a degree of longitude on the equator 111,319 m.
  expect(locations.map(({ take }) => [take.distanceM, take.lineOfSight])).toEqual([
    [expect.closeTo(Math.hypot(1111.9, 30), 1), true],
    [30, false],
    [expect.closeTo(1113.19, 1), true],
    [77, null],
    [null, null],
  ])
  expect(warnings).toEqual([/line 5.*LOS/, /line 6.*distance/, /"typo"/].map((words) => expect.stringMatching(words)))
})

test('a path list gives the fits, K and the spreads of departure in every result file', async () => {
  const rows = [20, 50, 100, 200, 400, 800].flatMap((distanceM) =>
    [true, false].flatMap((los) => {
      const lossDb = 32.448 + (los ? 20 : 35) * Math.log10(distanceM)
      return [0.8, 0.2].map((share, at) =>
        [`${los}${distanceM}`, distanceM, los, 100 * at, 60 * at, 5, lossDb - toDb(share)].join(),
      )
    }),
  )
  const columns = { distanceM: 'd', lineOfSight: 'sight', lossDb: 'loss' }
  const folder = folderWith({
    'rays.csv': ['location,d,sight,delay_ns,departure_azimuth_deg,departure_elevation_deg,loss', ...rows].join('\n'),
    'campaign.yaml': JSON.stringify({ campaign: 'c', pathLists: [{ file: 'rays.csv', carrierHz: 1e9, columns }] }),
  })
  const out = scratch()
  expect((await runCli(['analyze', folder, '--out', out])).code).toBe(0)

  const location = readCsv(out, 'locations.csv').find((row) => row.location === 'true100') ?? {}
  const spreadDeg = (Math.sqrt(-Math.log(0.8 ** 2 + 0.2 ** 2 + 0.8 * 0.2)) * 180) / Math.PI
  const names = [
    'k_factor_db',
    'path_loss_db',
    'distance_m',
    'departure_azimuth_spread_deg',
    'departure_elevation_spread_deg',
  ]
  expect(names.map((name) => Number(location[name]))).toEqual(
    [toDb(4), 72.448, 100, spreadDeg, 0].map((value) => expect.closeTo(value, 3)),
  )
  expect(readCsv(out, 'paths.csv')[1].departure_azimuth_deg).toBe('60')
  expect(readJson(out, 'areas.json').c.pathLoss).toMatchObject([
    { lineOfSight: true, locations: 6, closeIn: { exponent: expect.closeTo(2, 3) } },
    {
      lineOfSight: false,
      floatingIntercept: { exponent: expect.closeTo(3.5, 3), interceptDb: expect.closeTo(32.448, 3) },
    },
  ])
  const table = readCsv(out, 'tr38901.csv')
  expect(table.slice(0, 4).map(({ scenario }) => scenario)).toEqual(['', 'LOS', 'NLOS', 'UMa LOS'])
  expect([table[0].mu_K, table[0].mu_lgASD, table[2].sigma_SF, table[3].mu_K, table[3].sigma_SF].map(Number)).toEqual(
    [toDb(4), Math.log10(spreadDeg), 0, 9, 4].map((value) => expect.closeTo(value, 3)),
  )
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(/id="path-loss-table".*NLOS.*3\.50/s)
})

test('without a system gain or a distance, the notes say what is needed', async () => {
  const list = (keys: object) => ({ file: 'a.csv', ...keys })
  const pathLists = [list({ id: 'bare' }), list({ id: 'gain', systemGainDb: 3 }), list({ id: 'far', distanceM: 5 })]
  const out = scratch()
  const files = { 'a.csv': 'p_vv,distance_m\n0.1,99', 'campaign.yaml': JSON.stringify({ campaign: 'c', pathLists }) }
  await runCli(['analyze', folderWith(files), '--out', out])
  expect(readCsv(out, 'locations.csv').map((row) => [row.path_loss_db, row.distance_m, row.notes])).toEqual([
    ['', '', expect.stringContaining('Path loss and distance are empty')],
    ['', '5', expect.stringContaining('it needs systemGainDb')],
    ['13', '', expect.stringContaining('it needs distanceM')],
  ])
})

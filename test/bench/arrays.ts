// Both estimators on simulated scenes through other arrays, and the time and memory of a large one.
// Usage: tsx test/bench/arrays.ts [SCENES] [SEED]
import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { analyzeFolder, scoreScenes, writeArrayScenes } from '../support/array-scenes.ts'
import { CLI } from '../support/cli.ts'

// No constant of the estimators was chosen on this seed.
const [scenes = 20, seed = 2013] = process.argv.slice(2).map(Number)
/** `paper` reports a scan's paths at its pointings, which are 15° apart. */
const SCAN_LIMITS = { delayNs: 10, azimuthDeg: 10, elevationDeg: 10 }

const ROWS: [name: string, sounder: string, options?: Record<string, number>][] = [
  ['cylinder of 64 isotropic elements', 'cylinder'],
  ['cylinder of 64 patches that face outward', 'patches'],
  ['24 elements at random positions', 'random'],
  ['plane of 8 × 8 patches', 'plane'],
  ['level circle of 16', 'circle'],
  ['horn on a gimbal', 'gimbal'],
  ['the same, powers only', 'power'],
  ['cylinder of patches, 30% diffuse power', 'patches', { diffuse: 0.3, scenes: Math.ceil(scenes / 4) }],
  ["paper's sounder, leakage −15 dB, pattern given", 'leaky'],
  ['the same, only the beamwidths given', 'leaky-unstated'],
]

const root = mkdtempSync(join(tmpdir(), 'polarstream-arrays-'))
try {
  console.log(`${scenes} simulated scenes of 12 paths a row, seed ${seed}. Each cell is paper / refined.\n`)
  console.log('| Sounder | Found (%) | False (%) | Worst XPR error (dB) | Worst error of the total power (dB) |')
  console.log('|---|---|---|---|---|')
  for (const [name, sounder, options] of ROWS) {
    const folder = writeArrayScenes(join(root, sounder), sounder, { scenes, seed, ...options })
    const scans = /gimbal|power|leaky/.test(sounder)
    const scores = [
      scoreScenes(folder, await analyzeFolder(folder, { estimator: 'paper' }), scans ? SCAN_LIMITS : undefined),
    ]
    if (sounder !== 'power') scores.push(scoreScenes(folder, await analyzeFolder(folder, { estimator: 'refined' })))
    const both = (key: keyof (typeof scores)[0], factor: number) =>
      scores.map((score) => (factor * score[key]).toFixed(factor === 1 ? 1 : 0)).join(' / ')
    const cells = [both('found', 100), both('false', 100), both('worstXprErrorDb', 1), both('worstPowerErrorDb', 1)]
    console.log(`| ${name} | ${cells.join(' | ')} |`)
    rmSync(folder, { recursive: true })
  }

  console.log(
    '\nOne location of 64 dual-polarized patches, 1,023 taps and 20 snapshots, by `analyze --estimator refined`:',
  )
  const report = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))'
  for (const diffuse of [0, 0.3]) {
    const folder = writeArrayScenes(join(root, 'large'), 'patches', { seed, taps: 1023, snapshots: 20, diffuse })
    const args = ['--import', report, CLI, 'analyze', folder, '--out', join(root, 'out'), '--estimator', 'refined']
    const startMs = performance.now()
    const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' })
    const wallS = (performance.now() - startMs) / 1000
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout.trimEnd().split('\n').at(-1) as string)
    const cost = `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU, ${wallS.toFixed(1)} s in all`
    console.log(`${100 * diffuse}% diffuse power: ${cost}, ${Math.round(maxRSS / 1024)} MiB for the whole process.`)
  }
} finally {
  rmSync(root, { recursive: true, force: true })
}

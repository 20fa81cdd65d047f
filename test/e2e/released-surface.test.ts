// Nothing that a release has offered may disappear.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '@polarstream/core/node'
import { runProgram } from '@polarstream/deploy'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { scratchFolders } from '../support/cli.ts'
import { firstRelease } from '../support/first-release.ts'
import { declaredNames, observeSurface, readReleased, type Surface } from '../surface/observe.ts'

const scratch = scratchFolders(afterAll)
const released = readReleased()
let offered: Surface
let release: string

beforeAll(async () => {
  release = await firstRelease()
  offered = await observeSurface(PACKAGE_ROOT, released)
}, 600_000)

test.each(Object.keys(released))('all released %s are still there', (kind) => {
  expect(released[kind]).not.toEqual([])
  expect(released[kind].filter((name) => !offered[kind].includes(name))).toEqual([])
})

/** The types of which users make their own objects. A new field of these must be optional. */
const INPUT_TYPES = ['Take', 'Path', 'LocationResult', 'TakeSource', 'SweepSource', 'CampaignTake', 'Settings']

test("a program written for the first release's types still compiles", async () => {
  const [before, now] = [release, PACKAGE_ROOT].map((root) => JSON.stringify(join(root, 'dist/index.js')))
  const functions = Object.keys(await import(JSON.parse(before))).filter((name) => name !== 'PolarstreamError')
  const typeNames = declaredNames(join(release, 'dist/index.d.ts')).filter((name) => !functions.includes(name))
  const program = [
    `import type * as Before from ${before}`,
    `import type * as Now from ${now}`,
    'type Fits<Given extends Wanted, Wanted> = Given',
    ...INPUT_TYPES.map((name) => `type Input${name} = Fits<Before.${name}, Now.${name}>`),
    ...typeNames.map((name) => `type Keys${name} = Fits<keyof Before.${name}, keyof Now.${name}>`),
    ...functions.map(
      (name) => `type Call${name} = Fits<Parameters<typeof Before.${name}>, Parameters<typeof Now.${name}>>`,
    ),
  ]
  const cwd = scratch()
  writeFileSync(join(cwd, 'program.mts'), program.join('\n'))
  const types = ['--types', 'node', '--typeRoots', join(PACKAGE_ROOT, 'node_modules/@types')]
  const options = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2023', ...types]
  const tsc = join(PACKAGE_ROOT, 'node_modules/typescript/bin/tsc')
  expect(await runProgram(process.execPath, [tsc, ...options, 'program.mts'], { cwd })).toBe('')
})

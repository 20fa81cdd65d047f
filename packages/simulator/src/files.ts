// The part of the simulator that needs Node: a campaign as a folder.
import { existsSync } from 'node:fs'
import { mkdir, readFile, rename, rm, stat, statfs, writeFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { Scan } from '@polarstream/array'
import { bytesOf, PolarstreamError, sweepFloats } from '@polarstream/core'
import { npyHeader } from '@polarstream/formats'
import { LIMITS } from '@polarstream/schemas'
import type { SimulatedLocation } from './campaign.ts'
import { campaignYaml, dataFileOf, MARK, truePathsCsv } from './campaign-file.ts'
import { simulateTake } from './take.ts'

const CAMPAIGN_FILE = 'campaign.yaml'
const TRUTH_FILE = 'true-paths.csv'

const sizeText = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(3))} GB`

function shapeOf({ take }: SimulatedLocation): number[] {
  const { passes, snapshots, elements, taps } = take.recording.layout
  const { azimuthsDeg, elevationsDeg, tilts } = new Scan(take.recording.layout)
  return [passes.length, ...(tilts ? [elevationsDeg.length] : []), azimuthsDeg.length, snapshots, 2, elements, taps]
}

const complexBytes = (shape: number[]): number => shape.reduce((bytes, length) => bytes * length, 8)

/** Returns the bytes of the earlier simulation's files that will be replaced. */
async function refuseToOverwrite(folder: string, names: string[]): Promise<number> {
  const taken = names.map((name) => join(folder, name)).filter((path) => existsSync(path))
  const campaignFile = join(folder, CAMPAIGN_FILE)
  const text = existsSync(campaignFile) ? await readFile(campaignFile, 'utf8') : ''
  if (taken.length > 0 && !(text.startsWith(MARK) && /^simulated: true\s*$/m.test(text))) {
    const problem = `${taken[0]} exists and is not from an earlier simulation; give --out a new or empty folder`
    throw new PolarstreamError('OUTPUT_UNWRITABLE', problem)
  }
  const sizes = await Promise.all(taken.map(async (path) => (await stat(path)).size))
  return sizes.reduce((sum, size) => sum + size, 0)
}

async function freeBytes(path: string): Promise<number> {
  if (!existsSync(path)) return freeBytes(dirname(path))
  const { bavail, bsize } = await statfs(path)
  return bavail * bsize
}

async function* npyChunks(location: SimulatedLocation): AsyncIterable<Uint8Array> {
  const { sweeps } = simulateTake(location)
  const samples = new Float32Array(sweepFloats(sweeps[0]))
  const { powerOnly } = location.take.recording.sounder
  const powers = new Float32Array(samples.length / 2)
  yield npyHeader(powerOnly ? 'float32' : 'complex64', shapeOf(location))
  for (const sweep of sweeps) {
    await sweep.read(samples)
    yield bytesOf(powerOnly ? powers.map((_, at) => samples[2 * at] ** 2) : samples)
  }
}

/** Writes one .npy file a location, the campaign file and the true paths. `report` gets lines for a person. */
export async function writeCampaign(
  folder: string,
  locations: SimulatedLocation[],
  report: (line: string) => void,
): Promise<void> {
  const sweepBytes = complexBytes(shapeOf(locations[0]).slice(-4))
  if (sweepBytes > LIMITS.sweepBytes) {
    const sizes = `one sweep would take ${sizeText(sweepBytes)}, and the limit is ${sizeText(LIMITS.sweepBytes)}`
    throw new PolarstreamError('USAGE', `${sizes}; lower --taps, --snapshots or --elements`)
  }
  const bytes = locations.reduce((sum, location) => sum + complexBytes(shapeOf(location)), 0)
  const replaced = await refuseToOverwrite(folder, [CAMPAIGN_FILE, TRUTH_FILE, ...locations.map(dataFileOf)])
  const room = replaced + (await freeBytes(resolve(folder)))
  if (bytes > room) {
    const sizes = `the campaign needs ${sizeText(bytes)}, and the disk has ${sizeText(room)} free`
    throw new PolarstreamError('OUTPUT_UNWRITABLE', `${folder}: ${sizes}; lower --locations, --taps or --snapshots`)
  }

  report(`Writing ${locations.length} simulated location(s), ${sizeText(bytes)}, to ${folder}`)
  await mkdir(folder, { recursive: true })
  // If the command is interrupted, old samples must not remain next to the new true paths.
  for (const location of locations) await rm(join(folder, dataFileOf(location)), { force: true })
  await writeFile(join(folder, CAMPAIGN_FILE), campaignYaml(locations))
  await writeFile(join(folder, TRUTH_FILE), truePathsCsv(locations))
  for (const [index, location] of locations.entries()) {
    const path = join(folder, dataFileOf(location))
    await writeFile(`${path}.part`, npyChunks(location))
    await rename(`${path}.part`, path)
    report(`${index + 1}/${locations.length} ${path}: ${location.truePaths.length} paths`)
  }
}

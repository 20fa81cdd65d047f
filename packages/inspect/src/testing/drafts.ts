import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadCampaign, openLocation } from '@polarstream/campaign'
import { sweepFloats } from '@polarstream/core'
import { afterAll } from 'vitest'
import { parse } from 'yaml'
import { scratchFolders } from '../../../../test/support/cli.ts'
import { type InspectOptions, inspect } from '../inspect.ts'

export const scratch = scratchFolders(afterAll)

export async function drafted(path: string, options: InspectOptions = {}) {
  const text = await inspect(path, options)
  const blanks = [...text.matchAll(/^[ -]*(\w+): [^#\n]*FILL_IN/gm)].map((match) => match[1])
  return { text, draft: parse(text), blanks }
}

/** Loads a draft from a folder of its own, with these values in place of its blanks. */
export async function loadDraft(text: string, answers: Record<string, unknown> = {}) {
  const filled = text.replace(/(\w+): FILL_IN/g, (line, key) =>
    key in answers ? `${key}: ${JSON.stringify(answers[key])}` : line,
  )
  const folder = scratch()
  writeFileSync(join(folder, 'campaign.yaml'), filled)
  return loadCampaign(folder)
}

/** Reads every sweep of every location. Gives its layout, and the tap with the most power. */
export async function readDraft(text: string, answers: Record<string, unknown>) {
  const found = []
  for (const location of (await loadDraft(text, answers)).locations) {
    const { take, sweeps, close } = await openLocation(location)
    const powers = new Float64Array(sweeps[0].taps)
    for (const sweep of sweeps) {
      const samples = new Float32Array(sweepFloats(sweep))
      await sweep.read(samples)
      for (const [at, part] of samples.entries()) powers[(at >> 1) % powers.length] += part ** 2
    }
    await close()
    const { snapshots, elements } = sweeps[0]
    found.push({
      id: take.location,
      sweeps: sweeps.length,
      snapshots,
      elements,
      peak: powers.indexOf(Math.max(...powers)),
    })
  }
  return found
}

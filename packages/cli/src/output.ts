import { access, constants, mkdir, realpath } from 'node:fs/promises'
import { join } from 'node:path'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { renderReport } from '@polarstream/report'
import { type ResultSet, summaryTable } from '@polarstream/results'
import { writeResults } from '@polarstream/results/files'
import { checkFolder } from './check-folder.ts'
import { EXIT_LEFT_OUT } from './exit-codes.ts'
import { say } from './terminal.ts'

const OUTPUT_NAMES = ['paths.csv', 'locations.csv', 'areas.json', 'analysis.json', 'tr38901.csv', 'report.html']

/** Checks the folder before the work starts. A logbook or path list may have the same name as a result file. */
export async function prepareOutput(folder: string, inputs: string[] = []): Promise<void> {
  await checkFolder('--out', folder)
  try {
    await mkdir(folder, { recursive: true })
    await access(folder, constants.W_OK)
  } catch (cause) {
    throw new PolarstreamError(
      'OUTPUT_UNWRITABLE',
      `--out ${folder}: ${messageOf(cause)}; name a folder that can be written`,
      { cause },
    )
  }
  const real = await realpath(folder)
  for (const input of inputs.filter((path) => OUTPUT_NAMES.some((name) => path.endsWith(name)))) {
    const realInput = await realpath(input).catch(() => input)
    if (OUTPUT_NAMES.some((name) => join(real, name) === realInput)) {
      throw new PolarstreamError(
        'USAGE',
        `--out ${folder}: the results would overwrite the input ${input}; name another folder`,
      )
    }
  }
}

export async function writeOutput(folder: string, set: ResultSet): Promise<void> {
  await writeResults(folder, set, { 'report.html': renderReport(set) })
}

/** Prints the summary, says where the results are, and sets the exit code. */
export function conclude(set: ResultSet, folder?: string): void {
  process.stdout.write(`${summaryTable(set).trimEnd()}\n`)
  if (folder !== undefined) say(`Results are in ${folder}; open ${join(folder, 'report.html')}`)
  const leftOut = set.locations.filter(({ counted, status }) => !counted && status !== 'excluded').length
  if (leftOut === 0) return
  say(`${leftOut} of ${set.locations.length} locations are left out of the area figures; locations.csv says why.`)
  process.exitCode = EXIT_LEFT_OUT
}

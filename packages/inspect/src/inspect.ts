import { stat, writeFile } from 'node:fs/promises'
import { basename, dirname, relative, resolve, sep } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { comment, draftText, type Spell } from './draft.ts'
import { inspectFile } from './inspect-file.ts'
import { inspectFolder } from './inspect-folder.ts'

export interface InspectOptions {
  variable?: string
  raw?: string
  sheet?: string
  out?: string
}

async function writeDraft(out: string, text: string): Promise<void> {
  await writeFile(out, text, { flag: 'wx' }).catch((cause: NodeJS.ErrnoException) => {
    const why = cause.code === 'EEXIST' ? 'it exists, and inspect never overwrites' : cause.message
    throw new PolarstreamError('OUTPUT_UNWRITABLE', `--out ${out}: ${why}; give another name`, { cause })
  })
}

/** Returns a campaign file for a file or a folder, which can be saved as it is: the listing is in its comments. */
export async function inspect(path: string, { out, variable, raw, sheet }: InspectOptions): Promise<string> {
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory()
  const folder = isFolder ? resolve(path) : dirname(resolve(path))
  // Where the draft will be saved is not always known, and then only a whole path is sure to hold.
  const home = out ? dirname(resolve(out)) : folder === process.cwd() && folder
  const spell: Spell = (file) => (home ? relative(home, file) : file).replaceAll(sep, '/')
  const {
    listing,
    draft,
    top = folder,
  } = await (isFolder ? inspectFolder : inspectFile)(path, { variable, raw, sheet, spell })
  const body =
    typeof draft === 'string' ? [comment(`No draft: ${draft}.`)] : draftText(basename(home || top) || 'campaign', draft)
  const text = `${[...listing.map(comment), '', ...body].join('\n')}\n`
  if (out && typeof draft === 'string') {
    const reasons = listing.filter((line) => line.startsWith('Not readable')).slice(0, 3)
    throw new PolarstreamError(
      'FILE_UNSUPPORTED',
      [`${path}: there is no draft to write: ${draft}`, ...reasons].join('\n'),
    )
  }
  if (out) await writeDraft(out, text)
  return text
}

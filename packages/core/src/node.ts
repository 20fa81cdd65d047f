// The part of the core that needs Node.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Analysis } from '@polarstream/schemas'
import type { Settings } from './settings.ts'

/** Searched for, because this file runs both from the source tree and from the bundle. */
function findPackage(folder: string): { root: string; version: string } {
  const manifest = join(folder, 'package.json')
  const { name, version } = existsSync(manifest)
    ? JSON.parse(readFileSync(manifest, 'utf8'))
    : { name: '', version: '' }
  if (name === 'polarstream') return { root: folder, version }
  if (dirname(folder) === folder) throw new Error('polarstream cannot find its own package.json')
  return findPackage(dirname(folder))
}

const found = findPackage(dirname(fileURLToPath(import.meta.url)))

export const PACKAGE_ROOT = found.root
export const SOFTWARE_VERSION = found.version

/** A file that a workspace's `build` script wrote into its own dist/. */
export function assetPath(name: string): string {
  return join(PACKAGE_ROOT, 'dist', 'assets', name)
}

export function defineAnalysis(name: string, settings: Settings): Analysis {
  return { name, settingsJson: JSON.stringify(settings), softwareVersion: SOFTWARE_VERSION }
}

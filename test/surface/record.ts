// At a release, adds what it offers to released.json. Nothing is ever removed from that file.
// Usage: npm run record-surface [-- BUILT_CHECKOUT]
import { writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { observeSurface, RELEASED_FILE, readReleased } from './observe.ts'

const released = readReleased()
for (const [kind, names] of Object.entries(await observeSurface(resolve(process.argv[2] ?? '.'), released))) {
  const before = released[kind] ?? []
  released[kind] = [...new Set([...before, ...names])].sort()
  console.log(`${kind}: ${released[kind].length}, of which ${released[kind].length - before.length} are new`)
}
writeFileSync(RELEASED_FILE, `${JSON.stringify(released, null, 2)}\n`)

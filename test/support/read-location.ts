// Reads the full-size location that its argument names, and prints the time and memory that it took.
import { openDataFile } from '@polarstream/formats'

async function readLocation(path: string): Promise<number> {
  const start = performance.now()
  const file = await openDataFile(path)
  const variable = await file.variable()
  const into = new Float32Array(2 * 20 * 16 * 1023)
  for (let sweep = 0; sweep < 48; sweep++) {
    await variable.read(
      { start: [Math.floor(sweep / 24), sweep % 24, 0, 0, 0, 0], count: [1, 1, 20, 2, 8, 1023] },
      into,
    )
  }
  await file.close()
  return performance.now() - start
}

const path = process.argv[2]
const ms = Math.min(await readLocation(path), await readLocation(path), await readLocation(path))
console.log(JSON.stringify({ ms, peakMb: process.resourceUsage().maxRSS / 1e3 }))

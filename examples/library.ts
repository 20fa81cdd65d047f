// Prints each location's polarization spread, and the fit over all of them, for the campaign named on the command line.
import {
  analyzeTake,
  figuresOfArea,
  figuresOfPaths,
  type LocationResult,
  modelFigures,
  readCampaign,
} from 'polarstream'

const results: LocationResult[] = []
for (const { open } of await readCampaign(process.argv[2])) {
  const source = await open()
  try {
    const result = await analyzeTake(source, { delayRangeDb: 30 })
    console.log(
      `${result.take.location}: ${result.paths.length} paths, spread ${result.figures.spreadDeg.txV?.toFixed(2)}°`,
    )
    if (result.status === 'complete') results.push(result)
  } finally {
    await source.close()
  }
}
console.log(`fit: b = ${figuresOfArea(results).views.txV?.fit.bDeg.toFixed(2)}°`)

// Paths from elsewhere need no files, and the model needs no paths.
const { xprTxVDb } = figuresOfPaths([
  { pVv: 1, pVh: 0.1 },
  { pVv: 0.5, pVh: 0.05 },
])
console.log(`narrowband XPR of two paths: ${xprTxVDb?.toFixed(1)} dB`)
console.log(`spread of the paper's Tx V fit: ${modelFigures({ a: 0.99, bDeg: 3.7, c: 0.018 }).spreadDeg.toFixed(1)}°`)

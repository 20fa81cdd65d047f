// What it costs to read one full-size location, sweep by sweep, from each way of saving it. Needs 1 GB in the temporary folder.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { runPython } from '../support/python.ts'

const WAYS = {
  '.npy': 'np.save(file, h)',
  '.npy, Fortran order': 'np.save(file, np.asfortranarray(h))',
  '.npz, compressed': 'np.savez_compressed(file, h=h)',
  'MAT, doubles': 'scipy.io.savemat(file, {"h": h.astype(complex)})',
  'MAT, doubles, compressed': 'scipy.io.savemat(file, {"h": h.astype(complex)}, do_compression=True)',
  HDF5: 'with h5py.File(file, "w") as f: f["h"] = h',
  'HDF5, gzip': 'with h5py.File(file, "w") as f: f.create_dataset("h", data=h, compression="gzip")',
}
const PRELUDE = `import sys, h5py, numpy as np, scipy.io
h = np.random.default_rng(1).standard_normal((2, 24, 20, 2, 8, 2046), np.float32).view(np.complex64)
file = open(sys.argv[1], "w+b")`

const folder = mkdtempSync(join(tmpdir(), 'polarstream-'))
const path = join(folder, 'location')
// Bundled, because tsx takes hundreds of megabytes to load the HDF5 library.
const outdir = join(import.meta.dirname, '../../node_modules/.cache/bench-formats')
const entryPoints = [join(import.meta.dirname, '../support/read-location.ts')]
buildSync({
  entryPoints,
  outdir,
  outExtension: { '.js': '.mjs' },
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
})
try {
  const results = Object.entries(WAYS).map(([way, save]) => {
    runPython(['-c', `${PRELUDE}\n${save}\nfile.close()`, path])
    // A process for each, so that the peak memory is its own.
    const printed = execFileSync(process.execPath, [join(outdir, 'read-location.mjs'), path], {
      encoding: 'utf8',
    })
    return { way, ...JSON.parse(printed) }
  })
  console.table(
    results.map(({ way, ms, peakMb }) => ({
      'saved as': way,
      'best of 3 (ms)': Math.round(ms),
      'times .npy': Number((ms / results[0].ms).toFixed(1)),
      'peak (MB)': Math.round(peakMb),
    })),
  )
} finally {
  rmSync(folder, { recursive: true })
}

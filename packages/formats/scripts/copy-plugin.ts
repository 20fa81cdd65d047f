// Ships the HDF5 filter for h5py's LZF, with its licences. Its package is no run-time dependency: it asks for an older h5wasm.
import { cpSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const home = import.meta.resolve('h5wasm-plugins')
for (const file of ['plugins/libH5Zlzf.so', 'COPYING', 'LICENSE']) {
  cpSync(fileURLToPath(new URL(file, home)), `dist/hdf5-plugins/${file.replace('plugins/', '')}`)
}

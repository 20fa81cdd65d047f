import type { ByteSource } from '../byte-source.ts'
import type { Contents, Entry } from '../catalogue.ts'
import { checkLimit } from '../limits.ts'
import { listV73 } from '../matlab/v73.ts'
import type { Scratch } from '../scratch.ts'
import { datasetEntry, type OpenHdf5 } from './dataset-entry.ts'
import { Hdf5File } from './library.ts'

function listDatasets(hdf5: OpenHdf5): Entry[] {
  const { file } = hdf5
  const names = file.names('/', true)
  checkLimit(file.path, 'the number of datasets and groups', names.length, 'variables')
  return names.filter((name) => file.kind(name) === 'dataset').map((name) => datasetEntry(hdf5, name, name))
}

export async function readHdf5(source: ByteSource, matlab: boolean, scratch: Scratch): Promise<Contents> {
  const file = await Hdf5File.open(source.path)
  try {
    const entries = (matlab ? listV73 : listDatasets)({ file, fileBytes: source.size, scratch })
    return { format: matlab ? 'MAT v7.3' : 'HDF5', entries, close: () => file.close() }
  } catch (error) {
    file.close()
    throw error
  }
}

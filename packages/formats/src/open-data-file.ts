import { headOf, openFileSource } from './byte-source.ts'
import { dataFileOf } from './catalogue.ts'
import type { DataFile, OpenOptions } from './data-file.ts'
import { truncated, unsupported } from './failures.ts'
import { NPY_MAGIC, readNpy } from './numpy/npy.ts'

/** Opens an array or VNA file of any supported format, which its content tells. The caller closes it. */
export async function openDataFile(path: string, _options: OpenOptions = {}): Promise<DataFile> {
  const source = openFileSource(path)
  try {
    if (source.size < 6) throw truncated(path, `it has ${source.size} bytes`)
    if (headOf(source, 6).toString('latin1') !== NPY_MAGIC) throw unsupported(path, 'it is not a .npy file')
    return dataFileOf(path, readNpy(source), source.close)
  } catch (error) {
    source.close()
    throw error
  }
}

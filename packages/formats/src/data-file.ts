/** What a file says of its own variable. Only what the file states: nothing here is guessed. */
export interface VariableInfo {
  /** `a.b` inside a MAT struct, `group/name` in HDF5, `S21` in a VNA file; empty where a file holds one nameless array. */
  name: string
  /** In the order that the file's own program shows: MATLAB's for every .mat, NumPy's for .npy and HDF5. */
  shape: number[]
  /** The stored type, for people: complex64, int16 and so on. */
  type: string
  complex: boolean
  /** Why it cannot be read as numbers (text, a sparse matrix), if so. */
  unreadable?: string
  /** The frequency of each point of a VNA file, whose variables have the shape [frequency]. */
  frequenciesHz?: Float64Array
  /** From SigMF, whose variable has the shape [sample, channel]. */
  sampleRateHz?: number
  carrierHz?: number
  /** What the user should know about the way in which it was read. */
  notes?: string[]
  /** True for a second name of the same data, or for a detail beside the main array. It is read only when it is named. */
  secondary?: boolean
  /** True for a SigMF recording that is unreadable only until `OpenOptions.code` says how to cut it at its gaps. */
  readableWithCode?: boolean
}

/** A box within an array: a first index and a count along each axis of its shape. */
export interface Selection {
  start: number[]
  count: number[]
}

export interface Variable extends VariableInfo {
  /**
   * Writes the box into `into` as [re, im] pairs (im is 0 for real data). The sample at offsets (i0, i1, ...) within
   * the box goes to pair number Σ i·strides; by default the box is packed with its last axis fastest.
   * Memory stays near the size of the box, and where stored and wanted layouts agree nothing is copied.
   */
  read(selection: Selection, into: Float32Array | Float64Array, strides?: number[]): Promise<void>
}

export interface DataFile {
  path: string
  /** For people: "NumPy .npy", "MAT v7.3". */
  format: string
  /** All of them. In a MAT v7.3 file with large cells this takes a while. */
  readonly variables: VariableInfo[]
  /** At least the variables whose names begin with `prefix`. Without one, those outside the containers that are slow to list. */
  listed(prefix?: string): VariableInfo[]
  /** Without a name, the only numeric array. Throws, listing the choices, if there are several or none of that name. */
  variable(name?: string): Promise<Variable>
  /** The numbers that HDF5 attributes state for a variable: its own, and those of the groups above it. */
  attributes(name: string): Map<string, number>
  close(): Promise<void>
}

export interface OpenOptions {
  /** For raw interleaved I/Q, which has no header: a SigMF type such as `ci16_le`. One size of the shape may be -1. */
  raw?: { type: string; shape?: number[]; headerBytes?: number }
  /** For text files whose bytes leave the encoding open, such as `windows-1252`. */
  encoding?: string
  /** What the columns of a VNA's CSV file hold, in place of its headings: see `COLUMN_KINDS`. */
  columns?: readonly string[]
  /** The repeating code in raw I/Q. With it, a SigMF recording that states its gaps is cut to whole periods. */
  code?: { firstSample: number; periodSamples(sampleRateHz: number | undefined): Promise<number> }
}

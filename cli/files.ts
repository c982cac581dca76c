import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../netlist/errors.js';
import { MAX_FILE_BYTES, type SourceFile } from '../netlist/source.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

function attempt<T>(verb: 'read' | 'write', file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`cannot ${verb} it: ${CAUSES[code] ?? code}`, { file });
  }
}

/** The files read so far, which no output may replace. */
const inputs = new Set<string>();

export function readFile(path: string): SourceFile & { readonly content: Uint8Array } {
  return attempt('read', path, () => {
    const descriptor = fs.openSync(path, 'r');
    try {
      if (fs.fstatSync(descriptor).isFile()) inputs.add(fs.realpathSync(path));
      return { name: path, content: readAll(descriptor, path) };
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** A pipe has no size to ask for, so the limit is kept while reading. */
function readAll(descriptor: number, file: string): Uint8Array {
  const chunks: Uint8Array[] = [];
  for (let total = 0, size = fs.fstatSync(descriptor).size; ; ) {
    if (Math.max(size, total) > MAX_FILE_BYTES) {
      throw new InputError(`the file is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MB`, { file });
    }
    const chunk = Buffer.allocUnsafe(2 ** 16 + Math.max(0, size - total));
    const length = fs.readSync(descriptor, chunk);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(chunk.subarray(0, length));
    total += length;
  }
}

/** Writes all of some text or bytes, waiting if a pipe is full, so that nothing piles up in memory. */
export function writeAll(descriptor: number, content: string | Uint8Array): void {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(descriptor, bytes, done);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

const outputs = new Set<string>();

/** A file that is written beside its place and moved there whole, or not at all. */
export class Output {
  private readonly target: string;
  /** None for a device or a pipe, which cannot be replaced. */
  private readonly draft?: string;
  private descriptor?: number;
  private readonly mode?: number;

  /** Fails at once if the file could not be written, so that no long run is wasted. */
  constructor(readonly path: string) {
    const existing = attempt('write', path, () => fs.statSync(path, { throwIfNoEntry: false }));
    if (existing?.isDirectory()) throw new InputError(`cannot write it: ${CAUSES.EISDIR}`, { file: path });
    this.target = existing?.isFile() ? fs.realpathSync(path) : resolve(path);
    if (existing && !existing.isFile()) return;
    if (inputs.has(this.target) || outputs.has(this.target)) {
      throw new InputError(
        `this file is also ${inputs.has(this.target) ? 'an input' : 'another output'}. Choose another name`,
        { file: path },
      );
    }
    outputs.add(this.target);
    for (const needed of existing ? [this.target, dirname(this.target)] : [dirname(this.target)]) {
      attempt('write', path, () => fs.accessSync(needed, fs.constants.W_OK));
    }
    this.mode = existing?.mode;
    this.draft = join(dirname(this.target), `.${basename(this.target).slice(0, 100)}.${process.pid}.part`);
  }

  write(content: string | Uint8Array): this {
    attempt('write', this.path, () => {
      if (this.descriptor === undefined) {
        this.descriptor = fs.openSync(this.draft ?? this.target, 'w', this.mode);
        process.once('exit', () => this.draft && fs.rmSync(this.draft, { force: true }));
      }
      writeAll(this.descriptor, content);
    });
    return this;
  }

  finish(): void {
    attempt('write', this.path, () => {
      if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
      if (this.draft) fs.renameSync(this.draft, this.target);
    });
  }
}

export function outputAt(path: string | undefined): Output | undefined {
  return path === undefined ? undefined : new Output(path);
}

import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { JobError, messageOf } from '../../common/errors.ts';
import { damaged } from '../envelope.ts';
import { checkItem, checkKey, type Store, type StoredItem } from '../store.ts';

const POINTER = 'current.';
const DATA = 'data.';
const SCRATCH = 'scratch';
/** Scratch files this old were left by a killed process. */
const STALE_MS = 600_000;
/** A read starts again when a writer overtakes it. This many failures in a row mean that a file is lost. */
const READ_ATTEMPTS = 100;

const fsync = promisify(fs.fsync);
const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
const uniqueName = (): string => `${process.pid}-${Math.random().toString(36).slice(2)}`;

/**
 * Items as files. A plain item is one file, renamed into place. A conditional item is a folder with a file
 * `data.<version>` and an empty file `current.<version>`. A writer adds its data, then renames the pointer that it read:
 * only one rename of a name can succeed, and names never return, so there is no lock to go stale.
 */
export class FileStore implements Store {
  readonly cheapBytes = true;
  private readonly folder: string;
  private prepared = false;
  /** Whether plain items have been renamed since the folder was last flushed. */
  private unflushed = false;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  get(key: string): Promise<StoredItem | undefined> {
    return this.attempt('read', key, async (path) => {
      const plain = ifPresent(() => fs.readFileSync(`${path}.item`));
      if (plain) return { bytes: plain, revision: 0 };
      for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
        const names = ifPresent(() => fs.readdirSync(`${path}.head`));
        if (!names) return undefined;
        const version = currentVersion(names);
        const bytes = version && ifPresent(() => fs.readFileSync(join(`${path}.head`, DATA + version)));
        if (bytes) return { bytes, revision: revisionOf(version) };
      }
      throw damaged(`The checkpoint folder ${path}.head`, 'has lost a file');
    });
  }

  putIf(key: string, bytes: Uint8Array, expected: number): Promise<boolean> {
    return this.attempt('write', key, async (path) => {
      checkItem(key, bytes);
      // What the item refers to must be on disk before it is.
      if (this.unflushed) {
        this.unflushed = false;
        await flushFolder(this.folder);
      }
      const version = `${expected + 1}.${uniqueName()}`;
      return expected === 0 ? this.create(`${path}.head`, version, bytes) : advance(`${path}.head`, version, bytes);
    });
  }

  put(key: string, bytes: Uint8Array): Promise<void> {
    return this.attempt('write', key, async (path) => {
      checkItem(key, bytes);
      const draft = this.scratchPath();
      await writeDurably(draft, bytes);
      fs.renameSync(draft, `${path}.item`);
      this.unflushed = true;
    });
  }

  delete(key: string): Promise<void> {
    return this.attempt('delete', key, async (path) => {
      ifPresent(() => fs.unlinkSync(`${path}.item`));
      if (!fs.existsSync(`${path}.head`)) return;
      const trash = this.scratchPath();
      ifPresent(() => fs.renameSync(`${path}.head`, trash));
      remove(trash);
    });
  }

  close(): void {}

  /** A folder cannot be renamed onto one that holds files, so only one creator succeeds. */
  private async create(item: string, version: string, bytes: Uint8Array): Promise<boolean> {
    const draft = this.scratchPath();
    try {
      fs.mkdirSync(draft);
      fs.writeFileSync(join(draft, POINTER + version), '');
      await writeDurably(join(draft, DATA + version), bytes);
      await flushFolder(draft);
      fs.renameSync(draft, item);
    } catch (error) {
      remove(draft);
      if (fs.existsSync(item)) return false;
      throw error;
    }
    await flushFolder(dirname(item));
    return true;
  }

  private scratchPath(): string {
    const scratch = join(this.folder, SCRATCH);
    if (!this.prepared || !fs.existsSync(scratch)) {
      fs.mkdirSync(scratch, { recursive: true });
      for (const name of fs.readdirSync(scratch)) {
        const stats = fs.statSync(join(scratch, name), { throwIfNoEntry: false });
        if (stats && Date.now() - stats.ctimeMs > STALE_MS) remove(join(scratch, name));
      }
      this.prepared = true;
    }
    return join(scratch, uniqueName());
  }

  private async attempt<T>(verb: string, key: string, action: (path: string) => Promise<T>): Promise<T> {
    checkKey(key);
    try {
      // With no separator left and a suffix added, no key leads out of the folder.
      return await action(join(this.folder, `_${key.replaceAll('/', '~')}`));
    } catch (cause) {
      if (cause instanceof JobError) throw cause;
      const full = codeOf(cause) === 'ENOSPC' || codeOf(cause) === 'EDQUOT';
      const reason = full ? 'the disk is full. Free some space; the last commit is intact.' : messageOf(cause);
      throw new JobError(`Cannot ${verb} the checkpoint in ${this.folder}: ${reason}`, { retryable: full, cause });
    }
  }
}

async function advance(item: string, version: string, bytes: Uint8Array): Promise<boolean> {
  const names = ifPresent(() => fs.readdirSync(item)) ?? [];
  const previous = currentVersion(names);
  if (!previous || revisionOf(previous) !== revisionOf(version) - 1) return false;
  try {
    await writeDurably(join(item, DATA + version), bytes);
    fs.renameSync(join(item, POINTER + previous), join(item, POINTER + version));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    remove(join(item, DATA + version));
    return false;
  }
  await flushFolder(item);
  // Listed before the rename, so these are the old data and the drafts of writers that can no longer win.
  for (const name of names) if (name.startsWith(DATA)) ifPresent(() => fs.unlinkSync(join(item, name)));
  return true;
}

const currentVersion = (names: string[]): string | undefined =>
  names.find((name) => name.startsWith(POINTER))?.slice(POINTER.length);

const revisionOf = (version: string): number => Number.parseInt(version, 10);

const remove = (path: string): void => fs.rmSync(path, { recursive: true, force: true });

function ifPresent<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

async function writeDurably(path: string, bytes: Uint8Array): Promise<void> {
  const file = fs.openSync(path, 'wx');
  try {
    fs.writeFileSync(file, bytes);
    await fsync(file);
  } catch (error) {
    remove(path);
    throw error;
  } finally {
    fs.closeSync(file);
  }
}

async function flushFolder(path: string): Promise<void> {
  // Windows cannot open a folder.
  if (process.platform === 'win32') return;
  const folder = fs.openSync(path, 'r');
  await fsync(folder).finally(() => fs.closeSync(folder));
}

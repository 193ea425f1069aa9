import { Entry, type Run } from './run.ts';

const BITS_A_KEY = 16;
const BITS_TESTED = 7;

/** A Bloom filter over a run's keys that outlives the run in memory. It is wrong about once in 1,400 times. */
export class Filter {
  private readonly words: Int32Array;

  constructor(run: Run) {
    this.words = new Int32Array(Math.ceil((run.count * BITS_A_KEY) / 32) + 1);
    const entry = new Entry();
    for (const { bytes, listing } of run.sections.values()) {
      const { offsets, hashes } = listing;
      for (let i = 0; i < offsets.length; i++) {
        const { keyStart, keyEnd } = entry.read(bytes, offsets[i]);
        let mark = secondHash(bytes, keyStart, keyEnd);
        for (let left = BITS_TESTED; left > 0; left--) {
          this.words[this.wordOf(mark)] |= 1 << mark;
          mark = nextMark(mark, hashes[i]);
        }
      }
    }
  }

  mayHold(hash: number, key: Uint8Array, start: number, end: number): boolean {
    let mark = secondHash(key, start, end);
    for (let left = BITS_TESTED; left > 0; left--) {
      if ((this.words[this.wordOf(mark)] & (1 << mark)) === 0) return false;
      mark = nextMark(mark, hash);
    }
    return true;
  }

  private wordOf(mark: number): number {
    return (mark >>> 5) % this.words.length;
  }
}

function nextMark(mark: number, hash: number): number {
  const mixed = Math.imul(mark ^ hash, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** A deep run's keys share most of the hash that placed them, so the rest of it cannot tell them from other keys. */
function secondHash(bytes: Uint8Array, start: number, end: number): number {
  let hash = 1;
  for (let at = start; at < end; at++) hash = nextMark(hash, bytes[at]);
  return nextMark(hash, 0);
}

import { asBuffer } from '../runtime/bytes/utf8.ts';
import { Malformed } from '../runtime/encoding/bytes.ts';
import { decodeValue, encodeValue } from '../runtime/encoding/values.ts';
import type { Value } from '../runtime/values.ts';
import type { BlobRef } from './chunks.ts';
import { parsing, seal, unseal } from './envelope.ts';
import { blobFromValue, blobToValue, EMPTY_NODE, listOf, nodeFromValue, nodeToValue, numbersOf } from './tree/node.ts';
import { EMPTY_RUN, Run } from './tree/run.ts';
import type { Snapshot } from './tree/search.ts';

/** What a write of the head sets. */
export interface Content {
  readonly snapshot: Snapshot;
  /** The engine's JSON, or the blob that holds it. */
  readonly progress: string | BlobRef | undefined;
  /** The tokens of the workers' deltas that made this version of the state. */
  readonly deltas: readonly number[];
}

/** The one item of a checkpoint that changes. */
export interface Head extends Content {
  /** Drawn when the checkpoint is created. It tells its chunks from those of an earlier one under the same key. */
  readonly birth: number;
  /** Drawn for each write, so that a writer can recognise its own. */
  readonly token: number;
  /** Whether the writer may store chunks under this revision. */
  readonly claimed: boolean;
  /** The latest claims that came to nothing, oldest first. */
  readonly abandoned: readonly number[];
  /** The blobs that this write superseded, or a blob that lists them. */
  readonly garbage: readonly BlobRef[];
  readonly garbageList: BlobRef | undefined;
}

export const newToken = (): number => Math.floor(Math.random() * 2 ** 52);

export function newHead(): Head {
  return {
    snapshot: { version: 0, inline: EMPTY_RUN, root: EMPTY_NODE },
    progress: undefined,
    deltas: [],
    birth: newToken(),
    token: 0,
    claimed: false,
    abandoned: [],
    garbage: [],
    garbageList: undefined,
  };
}

export function encodeHead(head: Head): Uint8Array {
  const { snapshot, progress } = head;
  return seal(
    encodeValue([
      [head.birth, head.token, snapshot.version, Number(head.claimed)],
      typeof progress === 'object' ? blobToValue(progress) : (progress ?? null),
      snapshot.inline.bytes,
      nodeToValue(snapshot.root),
      [...head.deltas],
      [...head.abandoned],
      head.garbage.map(blobToValue),
      head.garbageList ? blobToValue(head.garbageList) : null,
    ]),
  );
}

export function decodeHead(bytes: Uint8Array, key: string): Head {
  const what = `Checkpoint ${key}`;
  const content = unseal(bytes, what);
  return parsing(what, () => {
    const [numbers, progress, inline, root, deltas, abandoned, garbage, garbageList] = listOf(decodeValue(content), 8);
    const [birth, token, version, claimed] = numbersOf(numbers, 4);
    if (!(inline instanceof Uint8Array)) throw new Malformed();
    return {
      snapshot: { version, inline: new Run(asBuffer(inline)), root: nodeFromValue(root) },
      progress: typeof progress === 'string' ? progress : optionalBlob(progress),
      deltas: numbersOf(deltas),
      birth,
      token,
      claimed: claimed === 1,
      abandoned: numbersOf(abandoned),
      garbage: listOf(garbage).map(blobFromValue),
      garbageList: optionalBlob(garbageList),
    };
  });
}

const optionalBlob = (value: Value): BlobRef | undefined => (value === null ? undefined : blobFromValue(value));

import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** A module that gives one tick to the batch function bundled in `folder`, and exits. */
export const oneTickOf = (folder) => `
const { handler } = await import(${JSON.stringify(pathToFileURL(join(folder, 'batch/index.mjs')))});
await handler({ Records: [{ body: '{}' }] }, { getRemainingTimeInMillis: () => 120000 });
process.exit();`;

// A cold function parses its whole bundle, so what libraries hardly ever use is kept out of it.
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Plugin } from 'esbuild';

/** Files that hold only data, and are required on first use: legacy character sets, and the certificates of RDS. */
const DATA = [
  { importer: /[/\\]iconv-lite[/\\]encodings[/\\]dbcs-data\.js$/, path: /^\.\/tables\/.*\.json$/ },
  { importer: /[/\\]aws-ssl-profiles[/\\]lib[/\\]index\.js$/, path: /^\.\/profiles\/ca\/.*\.js$/ },
];

/** Copies those files beside the bundle, which reads them from there if it needs them. */
export function dataAsidePlugin(folder: string): Plugin {
  return {
    name: 'data-aside',
    setup({ onResolve }) {
      for (const data of DATA) {
        onResolve({ filter: data.path }, ({ importer, path, resolveDir }) => {
          if (!data.importer.test(importer)) return undefined;
          const name = basename(path).replace(/\.js$/, '.cjs');
          mkdirSync(join(folder, 'data'), { recursive: true });
          copyFileSync(join(resolveDir, path), join(folder, 'data', name));
          return { path: `./data/${name}`, external: true };
        });
      }
    },
  };
}

/** kafkajs's login takes two requests from a table of all. It gets a table of its own, so any other user keeps the whole. */
export const loginOnlyPlugin: Plugin = {
  name: 'login-only',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\.\.\/\.\.\/protocol\/requests$/ }, ({ importer, path, resolveDir }) =>
      /[/\\]kafkajs[/\\]src[/\\]broker[/\\]saslAuthenticator[/\\]index\.js$/.test(importer)
        ? { path: join(resolveDir, path, 'index.js'), suffix: '?login' }
        : undefined,
    );
    onLoad({ filter: /[/\\]protocol[/\\]requests[/\\]index\.js$/ }, ({ path, suffix }) =>
      suffix === '?login'
        ? { contents: readFileSync(path, 'utf8').replace(/^ +(?!Sasl)\w+: require\(.*$/gm, '') }
        : undefined,
    );
  },
};

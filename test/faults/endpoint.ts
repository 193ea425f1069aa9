import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A loopback URL for one test, whose requests go to `listener`. */
export async function serve(listener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** The same, where `answer` is given each request and its body, and gives a status and a body. */
export const endpoint = (answer) =>
  serve(async (request, response) => {
    const [status, body] = await answer(request, await text(request));
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  });

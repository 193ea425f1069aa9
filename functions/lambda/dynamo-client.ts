import type { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DeleteItemInput, GetItemInput, PutItemInput } from '@aws-sdk/client-dynamodb';
import aws4 from 'aws4';
import { ATTEMPT_MILLIS, ATTEMPTS, type Item, type ItemClient } from '../../shared/checkpoint/stores/dynamodb-items.ts';
import { asBuffer } from '../../shared/runtime/bytes/utf8.ts';
import { dynamoEndpoint } from './dynamo-endpoint.ts';

const MAX_SOCKETS = 50;
const BACKOFF_MILLIS = { throttled: 500, failed: 100 };
const THROTTLED = /^(ProvisionedThroughputExceeded|Throttling|RequestLimitExceeded)/;
/** Lambda can freeze a function between signing a request and sending it. */
const SIGNED_TOO_EARLY = /^Signature expired/;

/** A reply that is not a success, under DynamoDB's name for it. */
class Refusal extends Error {
  /** How long to wait at most before the next attempt, if one can help. */
  readonly backoffMillis?: number;

  constructor(status: number, body: string) {
    const { __type: type = 'UnknownError', message, Message } = fieldsOf(body);
    const name = type.slice(type.indexOf('#') + 1);
    super(message ?? Message ?? `${name}, with status ${status}`);
    this.name = name;
    if (status === 429 || THROTTLED.test(name)) this.backoffMillis = BACKOFF_MILLIS.throttled;
    else if (status >= 500 || SIGNED_TOO_EARLY.test(this.message)) this.backoffMillis = BACKOFF_MILLIS.failed;
  }
}

/** DynamoDB as a Lambda function reaches it, with its role's keys in `env`. The SDK would add a third to a cold start. */
export class DynamoClient implements ItemClient {
  readonly #credentials: aws4.Credentials;
  readonly #region: string;
  readonly #url: URL;
  readonly #http: Pick<typeof import('node:http'), 'Agent' | 'request'>;
  readonly #agent: Agent;

  constructor(env: NodeJS.ProcessEnv) {
    const { AWS_REGION: region, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
    if (!region || !accessKeyId || !secretAccessKey)
      throw new Error('AWS_REGION, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY must be set, as Lambda sets them');
    this.#credentials = { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN };
    this.#region = region;
    this.#url = dynamoEndpoint(region, env);
    this.#http =
      this.#url.protocol === 'http:' ? process.getBuiltinModule('node:http') : process.getBuiltinModule('node:https');
    this.#agent = new this.#http.Agent({ keepAlive: true, maxSockets: MAX_SOCKETS });
  }

  async get(request: GetItemInput): Promise<{ Item?: Item }> {
    const { Item: item } = await this.#call('GetItem', request);
    return { Item: item && mapBinaries(item, (text: string) => Buffer.from(text, 'base64')) };
  }

  put(request: PutItemInput): Promise<object> {
    const encode = (bytes: Uint8Array): string => asBuffer(bytes).toString('base64');
    return this.#call('PutItem', { ...request, Item: mapBinaries(request.Item ?? {}, encode) });
  }

  delete(request: DeleteItemInput): Promise<object> {
    return this.#call('DeleteItem', request);
  }

  close(): void {
    this.#agent.destroy();
  }

  async #call(action: string, request: object): Promise<{ Item?: Item }> {
    const body = Buffer.from(JSON.stringify(request));
    for (let attempt = 1; ; attempt++) {
      try {
        return JSON.parse(await this.#post(action, body));
      } catch (error) {
        const backoffMillis = error instanceof Refusal ? error.backoffMillis : BACKOFF_MILLIS.failed;
        if (backoffMillis === undefined || attempt === ATTEMPTS) throw error;
        await sleep(Math.random() * backoffMillis * 2 ** (attempt - 1));
      }
    }
  }

  #post(action: string, body: Buffer): Promise<string> {
    const { host, pathname: path } = this.#url;
    const unsigned = { 'Content-Type': 'application/x-amz-json-1.0', 'X-Amz-Target': `DynamoDB_20120810.${action}` };
    const { headers } = aws4.sign(
      { service: 'dynamodb', region: this.#region, method: 'POST', host, path, headers: unsigned, body },
      this.#credentials,
    );
    let timer: NodeJS.Timeout;
    return new Promise<string>((resolve, reject) => {
      const request = this.#http.request(this.#url, { method: 'POST', headers, agent: this.#agent }, (response) => {
        const { statusCode: status = 0 } = response;
        const chunks: Buffer[] = [];
        response.on('error', reject).on('data', (chunk) => chunks.push(chunk));
        response.on('end', () => {
          const text = Buffer.concat(chunks).toString();
          if (status === 200) resolve(text);
          else reject(new Refusal(status, text));
        });
      });
      timer = setTimeout(() => {
        reject(new Error(`no reply within ${ATTEMPT_MILLIS / 1000} s`));
        request.destroy();
      }, ATTEMPT_MILLIS);
      request.on('error', reject).end(body);
    }).finally(() => clearTimeout(timer));
  }
}

/** A proxy's error page is not JSON. */
function fieldsOf(body: string): Record<string, string | undefined> {
  try {
    return JSON.parse(body) ?? {};
  } catch {
    return {};
  }
}

/** Bytes travel as base64. A checkpoint's items have no nested attributes. */
function mapBinaries<From>(item: Item, convert: (value: From) => unknown): Item {
  const convertOne = (value: Item[string]) => (value.B === undefined ? value : { B: convert(value.B as From) });
  return Object.fromEntries(Object.entries(item).map(([name, value]) => [name, convertOne(value)])) as Item;
}

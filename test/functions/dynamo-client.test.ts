// The SDK is the reference for what no emulator checks: signatures and endpoints.
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DynamoClient } from '../../functions/lambda/dynamo-client.ts';
import { dynamoEndpoint } from '../../functions/lambda/dynamo-endpoint.ts';
import { ItemStore } from '../../shared/checkpoint/stores/dynamodb-items.ts';
import { endpoint, serve } from '../faults/endpoint.ts';

const ROLE = {
  AWS_REGION: 'eu-west-1',
  AWS_ACCESS_KEY_ID: 'id',
  AWS_SECRET_ACCESS_KEY: 'key',
  AWS_SESSION_TOKEN: 'a/+=',
};
const REGIONS =
  'us-east-1 eu-west-1 us-gov-west-1 cn-north-1 eusc-de-east-1 us-iso-east-1 us-isob-east-1 us-isof-south-1 eu-isoe-west-1';

function storeAt(url) {
  const store = new ItemStore('table', 'café', new DynamoClient({ ...ROLE, AWS_ENDPOINT_URL: url }));
  onTestFinished(() => store.close());
  return store;
}

it('signs a request as the SDK does', async () => {
  const seen = [];
  await storeAt(await endpoint((request, body) => seen.push([request, body]) && [200, {}])).put('a', Buffer.from('b'));
  const [[{ headers, method, url }, body]] = seen;
  const names = /SignedHeaders=([^,]+)/.exec(headers.authorization)[1].split(';');
  expect(names).toEqual(expect.arrayContaining(['host', 'x-amz-security-token', 'x-amz-target']));

  const credentials = { accessKeyId: 'id', secretAccessKey: 'key', sessionToken: ROLE.AWS_SESSION_TOKEN };
  const { config } = new DynamoDBClient({ region: ROLE.AWS_REGION, credentials });
  const signed = await (await config.signer()).sign(
    { method, path: url, body, headers: Object.fromEntries(names.map((name) => [name, headers[name]])) },
    {
      signingDate: new Date(headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:')),
      unsignableHeaders: new Set(['x-amz-content-sha256']),
    },
  );
  expect(headers.authorization).toBe(signed.headers.authorization);
});

it.each(REGIONS.split(' '))('chooses the endpoints of %s as the SDK does', (region) => {
  const { endpointProvider } = new DynamoDBClient().config;
  for (const UseFIPS of [false, true]) {
    for (const UseDualStack of [false, true]) {
      const env = { AWS_USE_FIPS_ENDPOINT: `${UseFIPS}`, AWS_USE_DUALSTACK_ENDPOINT: `${UseDualStack}` };
      expect(dynamoEndpoint(region, env).href).toBe(
        endpointProvider({ Region: region, UseFIPS, UseDualStack }).url.href,
      );
    }
  }
});

const refusal = (name, message) => [400, { __type: `com.amazon.coral.service#${name}`, message }];

it.each([
  [[502, '<html>Bad gateway</html>'], 3, true, 'status 502'],
  [[200, '{"Item":'], 3, true, 'JSON'],
  [refusal('ThrottlingException', 'Too fast'), 3, true, 'Too fast'],
  [refusal('InvalidSignatureException', 'Signature expired: too old'), 3, false, 'Check the AWS credentials'],
  [refusal('InvalidSignatureException', 'No match'), 1, false, 'Check the AWS credentials'],
  [[400, { __type: 'AccessDeniedException', Message: 'Not allowed' }], 1, false, 'Not allowed. Allow GetItem'],
])('given %j, makes %i attempts', async (reply, attempts, retryable, words) => {
  const answer = vi.fn(() => reply);
  const failure = { retryable, message: expect.stringContaining(words) };
  await expect(storeAt(await endpoint(answer)).get('a')).rejects.toMatchObject(failure);
  expect(answer).toHaveBeenCalledTimes(attempts);
});

it('tries again after a reply that is cut off, and after one that stalls', async () => {
  const replies = [
    (response) => response.write('{', () => response.destroy()),
    (response) => response.write('{'),
    (response) => response.end('{"Item":{"bytes":{"B":"AQI="},"revision":{"N":"7"}}}'),
  ];
  const item = await storeAt(await serve((_, response) => replies.shift()(response))).get('a');
  expect(item).toEqual({ bytes: Buffer.from([1, 2]), revision: 7 });
});

/** By the start of a region's name: the domain, and the one that also has IPv6 addresses. */
const PARTITIONS: readonly (readonly [prefix: string, domain: string, dualStack: string])[] = [
  ['cn-', 'amazonaws.com.cn', 'api.amazonwebservices.com.cn'],
  ['eusc-', 'amazonaws.eu', 'api.amazonwebservices.eu'],
  ['us-iso-', 'c2s.ic.gov', 'api.aws.ic.gov'],
  ['us-isob-', 'sc2s.sgov.gov', 'api.aws.scloud'],
  ['us-isof-', 'csp.hci.ic.gov', 'api.aws.hci.ic.gov'],
  ['eu-isoe-', 'cloud.adc-e.uk', 'api.cloud-aws.adc-e.uk'],
];

/** The endpoint that the AWS SDK would choose from the same environment variables. */
export function dynamoEndpoint(region: string, env: NodeJS.ProcessEnv): URL {
  const given = env.AWS_ENDPOINT_URL_DYNAMODB || env.AWS_ENDPOINT_URL;
  if (given) return new URL(given);
  const [, domain = 'amazonaws.com', dualStack = 'api.aws'] =
    PARTITIONS.find(([prefix]) => region.startsWith(prefix)) ?? [];
  const isDualStack = env.AWS_USE_DUALSTACK_ENDPOINT === 'true';
  // GovCloud's plain endpoint is its FIPS one.
  const isFips = env.AWS_USE_FIPS_ENDPOINT === 'true' && (isDualStack || !region.startsWith('us-gov-'));
  return new URL(`https://dynamodb${isFips ? '-fips' : ''}.${region}.${isDualStack ? dualStack : domain}`);
}

export interface RequestParts {
  headers?: Record<string, string>;
  body?: string | Buffer;
}

const DOMAIN = 'abcdefghijklmnopqrstuvwxyz012345.lambda-url.eu-west-1.on.aws';

function decoded(path: string) {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** A whole Function URL event, as AWS shapes it: the decoded twins are there to catch code that trusts them. */
export function urlEvent(method: string, target: string, { headers = {}, body }: RequestParts = {}) {
  const [rawPath, ...rest] = target.split('?');
  const rawQueryString = rest.join('?');
  const parameters = new URLSearchParams(rawQueryString);
  const lowered = Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const isText =
    typeof body === 'string' && /^(text\/|application\/json)/.test(lowered['content-type'] ?? '');
  return {
    version: '2.0',
    routeKey: '$default',
    rawPath,
    rawQueryString,
    headers: { host: DOMAIN, 'x-forwarded-proto': 'https', 'x-forwarded-for': '192.0.2.1', ...lowered },
    ...(rawQueryString && {
      queryStringParameters: Object.fromEntries(
        [...parameters.keys()].map((key) => [key, parameters.getAll(key).join()]),
      ),
    }),
    requestContext: {
      accountId: 'anonymous',
      domainName: DOMAIN,
      http: {
        method,
        path: decoded(rawPath),
        protocol: 'HTTP/1.1',
        sourceIp: '192.0.2.1',
        userAgent: 'test',
      },
      routeKey: '$default',
      stage: '$default',
    },
    ...(body !== undefined && { body: isText ? body : Buffer.from(body).toString('base64') }),
    isBase64Encoded: body !== undefined && !isText,
  };
}

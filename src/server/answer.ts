export interface Answer {
  status: number;
  headers: Record<string, string>;
  body?: Buffer;
}

const REFUSALS = {
  400: "The URL is malformed.",
  404: "There is no such file.",
  405: "Use GET or HEAD.",
  412: "The file has no strong ETag.",
};

export function refusal(status: keyof typeof REFUSALS): Answer {
  return notice(status, REFUSALS[status], status === 405 ? { allow: "GET, HEAD" } : {});
}

export function notice(status: number, message: string, headers: Answer["headers"] = {}): Answer {
  return withBody(status, "text/plain; charset=utf-8", Buffer.from(`${message}\n`), {
    ...headers,
    "cache-control": "no-store",
  });
}

export function withBody(
  status: number,
  type: string,
  body: Buffer,
  headers: Answer["headers"],
): Answer {
  return {
    status,
    body,
    headers: {
      ...headers,
      "content-type": type,
      "content-length": `${body.length}`,
      "x-content-type-options": "nosniff",
    },
  };
}

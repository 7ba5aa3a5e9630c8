/** Data for a render: the server's answer, which is cancelled if a newer render starts. */
export function get(path, query) {
  return ({ signal }) => fetch(`${path}?${new URLSearchParams(query)}`, { signal });
}

export function post(path, fields) {
  return ({ signal } = {}) =>
    fetch(path, {
      method: "POST",
      headers: { accept: "application/json" },
      body: new URLSearchParams(fields),
      signal,
    });
}

/** For a change that must not be cancelled. */
export async function send(path, fields) {
  const response = await post(path, fields)();
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  return response.json();
}

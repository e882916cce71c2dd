// Calls to the REST API. One that is refused for its token asks for it and is sent again.

import { askForToken } from "./sign-in.js";

const TOKEN_KEY = "forager-token";

export const storedToken = () => sessionStorage.getItem(TOKEN_KEY);

class Problem extends Error {
  constructor(status, { detail, errors = [] }) {
    super(detail);
    this.status = status;
    this.errors = errors;
  }
}

let asking = null;

export async function request(method, path, body) {
  const token = storedToken();
  const headers = {};
  if (token) headers.Authorization = `Bearer ${token}`;
  if (body) headers["Content-Type"] = "application/json";
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Problem(0, { detail: "the server does not answer" });
  });
  if (response.status === 401) {
    if (token === storedToken()) {
      asking ??= askForToken(Boolean(token)).then((given) => {
        sessionStorage.setItem(TOKEN_KEY, given);
        asking = null;
      });
      await asking;
    }
    return request(method, path, body);
  }
  if (response.ok) return response;
  const fallback = { detail: `the server answered HTTP ${response.status}` };
  throw new Problem(response.status, await response.json().catch(() => fallback));
}

export const send = async (method, path, body) => (await request(method, path, body)).json();
export const get = (path) => send("GET", path);

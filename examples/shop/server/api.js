import { setTimeout as sleep } from "node:timers/promises";
import express from "express";
import { basketOf, search } from "./catalog.js";

const RULES = {
  name: [/\S/, "Enter your name."],
  email: [/^[^\s@]+@[^\s@]+$/, "Enter an address with an @."],
  postcode: [/^\d{5}$/, "Enter five digits."],
};
// Slow on purpose: you can type on while it answers.
const VALIDATION_MS = 600;

/** The shop's one cookie: the language and the quantities. */
export function visitOf(request) {
  const value = /(?:^|; )visit=([^;]*)/.exec(request.headers.cookie ?? "")?.[1];
  return new URLSearchParams(value);
}

export function remember(response, visit) {
  response.cookie("visit", `${visit}`, { encode: String, sameSite: "lax", httpOnly: true });
}

async function validated(body = {}, { skipsEmpty }) {
  await sleep(VALIDATION_MS);
  const values = {};
  const errors = {};
  for (const [field, [pattern, message]] of Object.entries(RULES)) {
    values[field] = `${body[field] ?? ""}`;
    if (!pattern.test(values[field]) && (values[field] || !skipsEmpty)) errors[field] = message;
  }
  return { values, errors };
}

export const api = express.Router().use(express.urlencoded());

api.get("/search", (request, response) => {
  response.json({ teas: search(`${request.query.q ?? ""}`, visitOf(request).get("language")) });
});

api.post("/basket", (request, response) => {
  const visit = visitOf(request);
  const { id, by } = request.body ?? {};
  if (!search("").some((tea) => tea.id === id)) return response.sendStatus(404);
  visit.set(id, Math.max(0, Number(visit.get(id)) + (by === "-1" ? -1 : 1)));
  remember(response, visit);
  response.json(basketOf(visit));
});

api.post("/check", async (request, response) => {
  response.json(await validated(request.body, { skipsEmpty: true }));
});

/** Gives the day of delivery and the emptied basket, or else the form with what is wrong. */
export async function placeOrder(request, response) {
  const visit = visitOf(request);
  const form = await validated(request.body, { skipsEmpty: false });
  const { lines } = basketOf(visit);
  if (Object.keys(form.errors).length > 0 || lines.length === 0)
    return { ...form, isEmpty: lines.length === 0 };

  for (const { id } of lines) visit.delete(id);
  remember(response, visit);
  const delivery = new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 10);
  return { delivery, basket: basketOf(visit) };
}

import { fork } from "node:child_process";
import { once } from "node:events";
import autocannon from "autocannon";
import { filesOf, folderOf, SHAPES } from "./folders.js";
import { table, target } from "./report.js";

const dir = folderOf(filesOf(SHAPES["a tree of 43 on 5 levels"]));
const headers = {
  accept: "application/vnd.viewhound+json, */*;q=0.8",
  "accept-encoding": "gzip, br",
};

async function load(kind) {
  const child = fork(new URL("server-process.js", import.meta.url), [kind, dir], {
    execArgv: ["--expose-gc"],
  });
  const [port] = await once(child, "message");
  const fire = (duration) =>
    autocannon({
      url: `http://127.0.0.1:${port}/views/t0.tpl`,
      headers,
      connections: 64,
      duration,
    });
  const heap = async () => {
    child.send("heap");
    return (await once(child, "message"))[0] / 1e6;
  };
  await fire(3);
  const before = await heap();
  const { requests, errors, non2xx } = await fire(10);
  const after = await heap();
  child.kill();
  return {
    "requests/s": requests.average,
    errors: errors + non2xx,
    "MB before": before,
    "MB after": after,
  };
}

const rows = {
  "express.static, one template": await load("static"),
  "pack of 43, cache: true": await load("cached"),
  "pack of 43, cache: false": await load("watching"),
};
table("Express on loopback, 64 connections for 10 s", rows);
const [plain, pack] = Object.values(rows);
target("times as fast as express.static", pack["requests/s"] / plain["requests/s"], { atLeast: 1 });
target("errors", pack.errors, { atMost: 0 });
target("memory after over before", pack["MB after"] / pack["MB before"], { atMost: 1.1 });
